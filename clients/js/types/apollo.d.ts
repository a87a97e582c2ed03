import type { ApolloLink } from "@apollo/client";

import type { Moim } from "./index.js";

/** The last link of a chain. It reads `idempotencyKey` and `headers` from the context. */
export function moimLink(moim: Moim): ApolloLink;

/** For `useQuery` or `watchQuery` of a live query, which the cache alone must never answer. */
export const liveOptions: {
  fetchPolicy: "cache-and-network";
  errorPolicy: "all";
  context: { queryDeduplication: false };
};
