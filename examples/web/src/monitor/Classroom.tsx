import { useQuery } from "@apollo/client/react";
import { useState } from "react";

import "./monitor.css";
import { messageOf } from "../api/errors";
import { useStream } from "../api/useStream";
import type { Cast } from "../cast";
import { ClassroomDocument, type EntryFragment, MonitorDocument } from "../generated/graphql";
import { Avatar, Connection, Heading, Pending, Problem } from "../ui/parts";
import { count } from "../ui/words";
import { Notebook } from "./Notebook";
import { Simulation } from "./Simulation";
import { Sparkline } from "./Sparkline";

export function Classroom({ ids }: Pick<Cast, "ids">) {
  const variables = { teamId: ids.team, topicId: ids["team-topic"] };
  const { data, error } = useQuery(ClassroomDocument, { variables });
  const [entries, setEntries] = useState<Record<string, EntryFragment>>({});
  // The teacher gets every student. A student gets only themselves, from the same subscription.
  const ending = useStream(
    MonitorDocument,
    { topicId: variables.topicId },
    ({ writingMonitor }) => {
      const changed = Object.fromEntries(writingMonitor?.map((one) => [one.studentId, one]) ?? []);
      setEntries((before) => ({ ...before, ...changed }));
    },
  );
  if (!data?.team || !data.topic) return <Pending error={error} />;

  const students = Object.values(entries);
  const writing = students.filter((one) => one.isActive).length;
  // One scale for all, so that lines can be compared.
  const top = Math.max(60, ...students.flatMap((one) => one.speedHistory.map((at) => at.speed)));
  return (
    <>
      <Heading title={data.topic.title} note={`${data.team.name} · ${data.topic.description}`}>
        <Connection />
      </Heading>
      <Problem>{ending && messageOf(ending)}</Problem>
      {data.team.viewerIsOwner ? (
        <div className="heading">
          <h2>{`${writing} of ${students.length} writing`}</h2>
          <Simulation ids={ids} />
        </div>
      ) : (
        <Notebook topicId={variables.topicId} />
      )}
      <ul className="students" aria-label="Students">
        {students.map((entry) => (
          <Student key={entry.studentId} entry={entry} top={top} />
        ))}
      </ul>
    </>
  );
}

function Student({ entry, top }: { entry: EntryFragment; top: number }) {
  const resting = entry.lastUpdatedAt ? "Away" : "Not started";
  return (
    <li className={entry.isActive ? "card active" : "card"}>
      <div className="row">
        <Avatar name={entry.displayName} />
        <b>{entry.displayName}</b>
        <span className={entry.isActive ? "tag good" : "tag"}>
          {entry.isActive ? "Writing" : resting}
        </span>
      </div>
      <Sparkline values={entry.speedHistory.map((at) => at.speed)} top={top} />
      <p className="quiet">
        <span>
          <strong>{entry.isActive ? entry.currentSpeed : "–"}</strong> a minute
        </span>
        {count(entry.contentLength, "character")}
      </p>
    </li>
  );
}
