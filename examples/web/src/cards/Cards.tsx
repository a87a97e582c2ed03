import { useQuery } from "@apollo/client/react";

import "./cards.css";
import { useAction } from "../api/useAction";
import {
  type CardGrade,
  GradeDocument,
  StartSessionDocument,
  StudyDocument,
} from "../generated/graphql";
import { Heading, Pending, Problem } from "../ui/parts";
import { count, dateAndTimeOf } from "../ui/words";
import { Flashcard } from "./Flashcard";
import { Heatmap } from "./Heatmap";

export function Cards() {
  const { data, error, refetch } = useQuery(StudyDocument, { fetchPolicy: "cache-and-network" });
  const { run, problem } = useAction();
  if (!data?.viewer.study) return <Pending error={error} />;
  const { studyAllowance: allowance, study } = data.viewer;
  const session = study.currentSession;
  const entry = session?.queue.entries[0];

  const start = () => run(StartSessionDocument, {}).then(() => void refetch());
  // The payload brings the next card. The figures follow with the query.
  const grade = (sessionId: string, itemKey: string, grade: CardGrade) =>
    run(GradeDocument, { sessionId, itemKey, grade }).then(() => void refetch());

  const figures = {
    Due: study.queue.dueCount,
    New: study.queue.newCount,
    "Reviewed today": study.today.activity.reviews,
    "Day streak": study.streak.current,
  };
  return (
    <>
      <Heading title="Japanese · JLPT N5" note="Words and kanji from OpenJLPT, CC BY-SA 4.0." />
      <Problem>{problem}</Problem>
      <div className="study">
        <section className="card flashcard" aria-label="Card">
          {session && entry ? (
            <Flashcard
              key={session.reviewCount}
              entry={entry}
              grade={(given) => grade(session.id, entry.item.key, given)}
            />
          ) : session ? (
            <h2>All done for today</h2>
          ) : allowance.canStart ? (
            <>
              <h2>{count(figures.Due + figures.New, "card")} for today</h2>
              <button className="primary" onClick={start}>
                Start a session
              </button>
            </>
          ) : (
            <h2>Your next free session opens {dateAndTimeOf(allowance.resetsAt)}</h2>
          )}
        </section>
        <dl className="figures">
          {Object.entries(figures).map(([name, figure]) => (
            <div className="card" key={name}>
              <dt className="quiet">{name}</dt>
              <dd>{figure}</dd>
            </div>
          ))}
        </dl>
      </div>
      <section className="card">
        <h2>
          The past year{" "}
          <span className="quiet">
            {count(study.heatmap.activeDays, "active day")}, {study.streak.longest} in a row at best
          </span>
        </h2>
        <Heatmap days={study.heatmap.days} today={study.today.date} />
      </section>
    </>
  );
}
