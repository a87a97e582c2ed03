import { ApolloLink, Observable } from "@apollo/client";

/** @type {typeof import("../types/apollo.js").moimLink} */
export const moimLink = (moim) =>
  new ApolloLink(
    (operation) =>
      new Observable((observer) => {
        const { query, operationName, variables, extensions } = operation;
        const { idempotencyKey, headers, http } = operation.getContext();
        const omitQuery = http?.includeQuery === false; // As the persisted query link asks.
        const request = { query, operationName, variables, extensions };
        return moim.execute({ ...request, idempotencyKey, headers, omitQuery }, observer);
      }),
  );

/** @type {typeof import("../types/apollo.js").liveOptions} */
export const liveOptions = {
  fetchPolicy: "cache-and-network",
  // A field that is denied must not end the query, since the right may come back.
  errorPolicy: "all",
  // A shared request keeps every result that it has had, to replay them.
  context: { queryDeduplication: false },
};
