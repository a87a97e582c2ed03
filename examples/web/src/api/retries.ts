// A request that got no answer may have been carried out. With a key, sending it again is safe.

import { ApolloLink, CombinedGraphQLErrors, ServerError } from "@apollo/client";
import { RetryLink } from "@apollo/client/link/retry";

/** Unlike `crypto.randomUUID`, this also works on a page without HTTPS. */
export const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** A caller whose own retry must count as the same act passes `context.idempotencyKey`. */
const addKey = new ApolloLink((operation, forward) => {
  if (operation.operationType === "mutation") {
    operation.extensions.idempotencyKey = operation.getContext().idempotencyKey ?? newKey();
  }
  return forward(operation);
});

const retry = new RetryLink({
  delay: { initial: 400, max: 4000 },
  attempts: {
    max: 8,
    // A refusal would only be repeated.
    retryIf: (error) =>
      ServerError.is(error) ? error.statusCode >= 500 : !CombinedGraphQLErrors.is(error),
  },
});

// The order matters: the key is made once, before the link that repeats the request.
export const safeRetries = addKey.concat(retry);
