import { useApolloClient, useQuery } from "@apollo/client/react";
import { useEffect, useState } from "react";

import "./chat.css";
import { codeOf, messageOf } from "../api/errors";
import { useAction } from "../api/useAction";
import { useStream } from "../api/useStream";
import type { Cast } from "../cast";
import { RoomDocument, RoomEventsDocument } from "../generated/graphql";
import { Connection, Heading, Pending, Problem } from "../ui/parts";
import { Composer } from "./Composer";
import { applyEvent, type Space } from "./events";
import { Members } from "./Members";
import { Messages } from "./Messages";
import { isMuted, memberChoices, messageChoices } from "./moderation";

export function Chat({ ids }: Pick<Cast, "ids">) {
  // Never from the cache at first: the cursor has to be as new as the messages.
  const { data, error, refetch } = useQuery(RoomDocument, {
    variables: { id: ids.space },
    fetchPolicy: "network-only",
    nextFetchPolicy: "cache-first",
  });
  const me = data?.space?.viewerMember;
  if (!data?.space || !me) return <Pending error={error} />;
  return <Room space={data.space} me={me} reload={refetch} />;
}

type Props = { space: Space; me: NonNullable<Space["viewerMember"]>; reload: () => void };

function Room({ space, me, reload }: Props) {
  const { cache } = useApolloClient();
  const { run, problem } = useAction();
  const now = useNow();

  const { id, eventCursor } = space;
  const ending = useStream(RoomEventsDocument, { id, after: eventCursor }, ({ spaceEvents }) => {
    if (spaceEvents) applyEvent(cache, id, spaceEvents);
    return spaceEvents?.cursor;
  });
  // After a week away the events are gone. A new query brings a new cursor, and so a new stream.
  const expired = codeOf(ending) === "CURSOR_EXPIRED";
  useEffect(() => void (expired && reload()), [expired, reload]);

  if (!me.isActive) return <Problem>You are no longer in this space.</Problem>;
  if (ending && !expired) return <Problem>{messageOf(ending)}</Problem>;
  return (
    <>
      <Heading title={space.name} note={space.description}>
        <Connection />
      </Heading>
      <Problem>{problem}</Problem>
      <div className="room">
        <section className="card talk" aria-label="Chat">
          <Messages space={space} choices={(message) => messageChoices(me, message, run)} />
          <Composer spaceId={id} me={me} muted={isMuted(me, now)} />
        </section>
        <Members space={space} now={now} choices={(other) => memberChoices(me, other, now, run)} />
      </div>
    </>
  );
}

/** No event comes when a mute lapses, so the screen keeps its own time. */
function useNow() {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 5000);
    return () => clearInterval(timer);
  }, []);
  return now;
}
