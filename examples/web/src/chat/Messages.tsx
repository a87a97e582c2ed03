import { useApolloClient } from "@apollo/client/react";
import { useState } from "react";

import { messageOf } from "../api/errors";
import { EarlierMessagesDocument, type MessageFragment } from "../generated/graphql";
import { Avatar, type Choice, Menu, Problem } from "../ui/parts";
import { sentenceCase, timeOf } from "../ui/words";
import { changeRoom, type Space } from "./events";

type Props = { space: Space; choices: (message: MessageFragment) => Choice[] };

export function Messages({ space, choices }: Props) {
  const client = useApolloClient();
  const [problem, setProblem] = useState<string>();

  async function loadEarlier() {
    const before = space.messages?.pageInfo.startCursor;
    const { data } = await client.query({
      query: EarlierMessagesDocument,
      variables: { id: space.id, before },
      fetchPolicy: "no-cache",
    });
    const page = data?.space?.messages;
    setProblem(undefined);
    changeRoom(client.cache, space.id, ({ messages }) =>
      page && messages && messages.pageInfo.startCursor === before
        ? { messages: { ...page, nodes: [...page.nodes, ...messages.nodes] } }
        : {},
    );
  }

  return (
    <div className="scroller" role="log" aria-label="Messages" tabIndex={0}>
      <ol>
        {space.messages?.nodes.map((one) => (
          <Message key={one.id} message={one} choices={choices(one)} />
        ))}
      </ol>
      <Problem>{problem}</Problem>
      {space.messages?.pageInfo.hasPreviousPage && (
        <button onClick={() => loadEarlier().catch((error) => setProblem(messageOf(error)))}>
          Earlier messages
        </button>
      )}
    </div>
  );
}

function Message({ message, choices }: { message: MessageFragment; choices: Choice[] }) {
  const { type, senderName, content, whisperTo, createdAt } = message;
  return (
    <li className={`message ${type.toLowerCase()}`}>
      <Avatar name={senderName} />
      <div>
        <div className="byline">
          <b>{senderName}</b>
          <time className="quiet" dateTime={createdAt}>
            {timeOf(createdAt)}
          </time>
          {type !== "MESSAGE" && (
            <span className="tag">
              {whisperTo ? `Whisper to ${whisperTo.name}` : sentenceCase(type)}
            </span>
          )}
        </div>
        {content === null ? <p className="quiet deleted">Message deleted</p> : <p>{content}</p>}
      </div>
      <Menu label={`Moderate the message from ${senderName}`} choices={choices} />
    </li>
  );
}
