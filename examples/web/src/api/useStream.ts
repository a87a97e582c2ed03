// Follows a subscription through any number of breaks, and misses nothing.

import type { ErrorLike, OperationVariables, TypedDocumentNode } from "@apollo/client";
import { useApolloClient } from "@apollo/client/react";
import { useEffect, useEffectEvent, useState } from "react";

import { codeOf } from "./errors";

const PASSING = ["UNAVAILABLE", "RATE_LIMITED"];

/**
 * For a durable stream, pass the `eventCursor` that came with the data as `variables.after`, and
 * return each event's `cursor` from `onData`. A stream of state needs neither, as it starts again
 * with a snapshot. Gives the error that ended the stream for good, if one did.
 */
export function useStream<Data, Variables extends OperationVariables>(
  query: TypedDocumentNode<Data, Variables>,
  variables: Variables,
  onData: (data: Data) => string | void,
) {
  const client = useApolloClient();
  const [ending, setEnding] = useState<ErrorLike>();
  const handle = useEffectEvent(onData);

  useEffect(() => {
    let cursor: string | void;
    let breaks = 0;
    let cancel: () => void;

    function open() {
      let failure: ErrorLike | undefined;
      const resumed = cursor ? { ...variables, after: cursor } : variables;
      const subscription = client
        .subscribe({ query, variables: resumed, errorPolicy: "all" })
        .subscribe({
          // Apollo hands over the error that ends a stream as its last result.
          next({ data, error }) {
            failure = data ? undefined : error;
            if (!data) return;
            cursor = handle(data as Data) ?? cursor;
            breaks = 0;
          },
          complete() {
            const code = codeOf(failure);
            if (code && !PASSING.includes(code)) return setEnding(failure);
            // At random, so that a restarted server is not met by every client at once.
            const timer = setTimeout(
              open,
              Math.min(500 * 2 ** breaks++, 4000) * (0.5 + Math.random()),
            );
            cancel = () => clearTimeout(timer);
          },
        });
      cancel = () => subscription.unsubscribe();
    }

    setEnding(undefined);
    open();
    return () => cancel();
  }, [client, query, JSON.stringify(variables)]);

  return ending;
}
