import { type SyntheticEvent, useState } from "react";

import { useAction } from "../api/useAction";
import { CreateSpaceDocument, type PlansQuery } from "../generated/graphql";
import { Problem } from "../ui/parts";

export function Usage({ viewer, reload }: { viewer: PlansQuery["viewer"]; reload: () => void }) {
  const [name, setName] = useState("");
  const { run, problem } = useAction();
  const { plan, planUsage, spaces } = viewer;
  if (!plan || !planUsage) return <p className="card quiet">Sign in to see your usage.</p>;
  const owned = spaces?.nodes.filter((space) => space.viewerMember?.role === "OWNER");

  async function create(event: SyntheticEvent) {
    event.preventDefault();
    if (!(await run(CreateSpaceDocument, { name }))) return;
    setName("");
    reload();
  }

  return (
    <section className="card usage" aria-label="Usage">
      <h2>Usage</h2>
      <Meter label="Spaces you own" used={planUsage.ownedSpaces} most={plan.maxSpaces} />
      {owned?.map(({ id, name, presentCount }) => (
        <Meter key={id} label={`Now in ${name}`} used={presentCount ?? 0} most={plan.maxPresent} />
      ))}
      <Problem>{problem}</Problem>
      {planUsage.canCreateSpace ? (
        <form className="row" onSubmit={create}>
          <input
            aria-label="Name of a new space"
            placeholder="Name of a new space"
            value={name}
            onChange={(event) => setName(event.target.value)}
          />
          <button className="primary">Create</button>
        </form>
      ) : (
        <p className="notice" role="status">
          Your plan has no room for another space.
        </p>
      )}
    </section>
  );
}

function Meter({ label, used, most }: { label: string; used: number; most: number | null }) {
  return (
    <label className="meter">
      <span>{label}</span>
      <b>{most === null ? used : `${used} of ${most}`}</b>
      {most !== null && <progress value={used} max={most} />}
    </label>
  );
}
