import { useState } from "react";

import { useStream } from "../api/useStream";
import { type MemberFragment, PresenceDocument } from "../generated/graphql";
import { Avatar, type Choice, Menu } from "../ui/parts";
import { sentenceCase } from "../ui/words";
import type { Space } from "./events";
import { isMuted } from "./moderation";

type Props = { space: Space; now: number; choices: (member: MemberFragment) => Choice[] };

export function Members({ space, now, choices }: Props) {
  const [present, setPresent] = useState(new Set<string>());
  useStream(PresenceDocument, { id: space.id }, ({ spacePresence: change }) => {
    if (!change) return;
    setPresent((before) => {
      const after = new Set(change.isSnapshot ? [] : before);
      for (const { id } of change.arrived) after.add(id);
      for (const { id } of change.departed) after.delete(id);
      return after;
    });
  });

  const members = space.members?.nodes.filter((member) => member.isActive) ?? [];
  return (
    <section className="card members" aria-label="Members">
      <h2>
        Members <span className="quiet">{`${present.size} of ${members.length} here`}</span>
      </h2>
      <ul>
        {members.map((member) => (
          <li key={member.id} className={present.has(member.id) ? "here" : undefined}>
            <Avatar name={member.name} />
            <div>
              <b>{member.name}</b>
              <small className="quiet">
                {sentenceCase(member.role)}
                {present.has(member.id) && " · here"}
              </small>
            </div>
            {isMuted(member, now) && <span className="tag warn">Muted</span>}
            <Menu label={`Moderate ${member.name}`} choices={choices(member)} />
          </li>
        ))}
      </ul>
    </section>
  );
}
