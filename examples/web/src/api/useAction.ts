import type { OperationVariables, TypedDocumentNode } from "@apollo/client";
import { useApolloClient } from "@apollo/client/react";
import { useRef, useState } from "react";

import { messageOf } from "./errors";
import { newKey } from "./retries";

type Payloads = Record<string, { userErrors: { message: string }[] } | null | undefined>;

/** Runs mutations one at a time. `run` tells whether it worked, and `problem` why not. */
export function useAction() {
  const client = useApolloClient();
  const [busy, setBusy] = useState(false);
  const [problem, setProblem] = useState<string>();
  const unanswered = useRef<{ act: string; key: string }>(undefined);

  async function run<Data extends Payloads, Variables extends OperationVariables>(
    mutation: TypedDocumentNode<Data, Variables>,
    variables: Variables,
  ) {
    if (busy) return false;
    // When the automatic retries have run out and the person tries again, the key stays the same.
    const act = JSON.stringify([mutation, variables]);
    if (unanswered.current?.act !== act) unanswered.current = { act, key: newKey() };
    const context = { idempotencyKey: unanswered.current.key };
    setBusy(true);
    setProblem(undefined);
    try {
      const { data } = await client.mutate({ mutation, variables, context });
      unanswered.current = undefined;
      const userError = Object.values(data as Data)[0]?.userErrors[0];
      setProblem(userError?.message);
      return !userError;
    } catch (error) {
      setProblem(messageOf(error));
      return false;
    } finally {
      setBusy(false);
    }
  }

  return { run, busy, problem };
}

export type Run = ReturnType<typeof useAction>["run"];
