import { type SyntheticEvent, useState } from "react";

import { useAction } from "../api/useAction";
import { SendDocument } from "../generated/graphql";
import { Problem } from "../ui/parts";
import { dateAndTimeOf } from "../ui/words";
import type { Space } from "./events";

type Props = { spaceId: string; me: NonNullable<Space["viewerMember"]>; muted: boolean };

export function Composer({ spaceId, me, muted }: Props) {
  const [content, setContent] = useState("");
  const { run, busy, problem } = useAction();

  // The text stays until Moim has it. The message itself arrives on the stream, in its place.
  async function send(event: SyntheticEvent) {
    event.preventDefault();
    if (content.trim() && (await run(SendDocument, { id: spaceId, content }))) setContent("");
  }

  return (
    <form className="composer" onSubmit={send}>
      {muted && me.restrictedUntil && (
        <p className="notice" role="alert">
          You are muted until {dateAndTimeOf(me.restrictedUntil)}.
          {me.restrictionReason && ` Reason: ${me.restrictionReason}`}
        </p>
      )}
      <Problem>{problem}</Problem>
      <div className="row">
        <input
          aria-label="Your message"
          placeholder={`Write as ${me.name}`}
          value={content}
          onChange={(event) => setContent(event.target.value)}
          disabled={muted}
          readOnly={busy}
        />
        <button className="primary" disabled={muted}>
          {busy ? "Sending…" : "Send"}
        </button>
      </div>
    </form>
  );
}
