import { type KeyboardEvent, useState } from "react";

import type { CardGrade, SessionFragment } from "../generated/graphql";
import { count, sentenceCase } from "../ui/words";

type Props = {
  entry: SessionFragment["queue"]["entries"][number];
  grade: (grade: CardGrade) => void;
};

/** Focus moves with the card, so Space shows the answer and then grades it Good. */
export function Flashcard({ entry: { item, state, previews }, grade }: Props) {
  const [shown, setShown] = useState(false);

  function gradeByNumber(event: KeyboardEvent) {
    const preview = previews[Number(event.key) - 1];
    if (preview && !(event.ctrlKey || event.metaKey || event.altKey)) grade(preview.grade);
  }

  return (
    <>
      <span className="tag">{sentenceCase(state)}</span>
      <p className="word" lang="ja">
        {item.text}
      </p>
      <div className="answer" aria-live="polite">
        {shown && item.reading !== item.text && <p lang="ja">{item.reading}</p>}
        {shown && <p className="quiet">{item.meanings.join("; ")}</p>}
      </div>
      {shown ? (
        <div className="grades" onKeyDown={gradeByNumber}>
          {previews.map((one, index) => (
            <button
              key={one.grade}
              autoFocus={one.grade === "GOOD"}
              aria-keyshortcuts={String(index + 1)}
              onClick={() => grade(one.grade)}
            >
              <span>
                <kbd aria-hidden>{index + 1}</kbd> {sentenceCase(one.grade)}
              </span>
              <small className="quiet">{count(one.intervalDays, "day")}</small>
            </button>
          ))}
        </div>
      ) : (
        <button className="primary" autoFocus onClick={() => setShown(true)}>
          Show the answer
        </button>
      )}
    </>
  );
}
