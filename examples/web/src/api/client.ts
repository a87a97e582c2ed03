import { ApolloClient, ApolloLink, HttpLink, InMemoryCache } from "@apollo/client";

import { possibleTypes } from "../generated/possible-types.json";
import { safeRetries } from "./retries";
import { socketLink } from "./socket";

export function createClient(token?: string) {
  const credentials: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {};
  return new ApolloClient({
    link: ApolloLink.split(
      ({ operationType }) => operationType === "subscription",
      socketLink(credentials),
      safeRetries.concat(new HttpLink({ uri: "/graphql", headers: credentials })),
    ),
    cache: new InMemoryCache({
      possibleTypes,
      // These have no id, and there is one of each for a token.
      typePolicies: { Viewer: { merge: true }, Learner: { merge: true } },
    }),
  });
}
