// What each event does to the cache. Apollo updates members and the space by their ids itself,
// which leaves the lists.

import type { ApolloCache } from "@apollo/client";

import { RoomDocument, type RoomEventsSubscription, type RoomQuery } from "../generated/graphql";

export type Space = NonNullable<RoomQuery["space"]>;
type SpaceEvent = NonNullable<RoomEventsSubscription["spaceEvents"]>;

export function changeRoom(
  cache: ApolloCache,
  id: string,
  change: (space: Space) => Partial<Space>,
) {
  cache.updateQuery({ query: RoomDocument, variables: { id } }, (data) =>
    data?.space ? { space: { ...data.space, ...change(data.space) } } : undefined,
  );
}

export function applyEvent(cache: ApolloCache, id: string, event: SpaceEvent) {
  switch (event.__typename) {
    case "ChatMessagePosted":
    case "SpaceAnnouncementPosted":
      return changeRoom(cache, id, ({ messages }) => ({ messages: add(messages, event.message) }));
    case "SpaceMemberJoined":
      return changeRoom(cache, id, ({ members }) => ({ members: add(members, event.member) }));
    case "SpaceMemberMuted":
      return set(cache, "SpaceMember", event.member?.id, { restrictionReason: () => event.reason });
    case "ChatMessageDeleted":
      return set(cache, "ChatMessage", event.messageId, { content: () => null });
  }
}

/** The first events may be about things that the query already saw. */
function add<Node extends { id: string }, Page extends { nodes: Node[] }>(
  page: Page | null,
  node: Node | null,
) {
  if (!page || !node || page.nodes.some(({ id }) => id === node.id)) return page;
  return { ...page, nodes: [...page.nodes, node] };
}

function set(
  cache: ApolloCache,
  __typename: string,
  id: string | undefined,
  fields: Record<string, () => string | null>,
) {
  if (id) cache.modify({ id: cache.identify({ __typename, id }), fields });
}
