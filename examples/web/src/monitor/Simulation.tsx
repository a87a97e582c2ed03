// Made-up typists, so that the monitor has something to show. They sign in and report as real
// students do.

import type { ApolloClient } from "@apollo/client";
import { useApolloClient } from "@apollo/client/react";
import { useEffect, useState } from "react";

import { createClient } from "../api/client";
import { messageOf } from "../api/errors";
import type { Cast } from "../cast";
import { ReportProgressDocument, RosterDocument, SignInToTeamDocument } from "../generated/graphql";
import { Problem } from "../ui/parts";

const TICK_MS = 1500;

export function Simulation({ ids }: Pick<Cast, "ids">) {
  const teacher = useApolloClient();
  const [running, setRunning] = useState(false);
  const [problem, setProblem] = useState<string>();

  useEffect(() => {
    if (!running) return;
    const stop = new AbortController();
    setProblem(undefined);
    simulate(teacher, ids, stop.signal).catch((error) => {
      setProblem(messageOf(error));
      setRunning(false);
    });
    return () => stop.abort();
  }, [running, teacher, ids]);

  return (
    <>
      <Problem>{problem}</Problem>
      <button className={running ? undefined : "primary"} onClick={() => setRunning(!running)}>
        {running ? "Stop the simulation" : "Simulate a class"}
      </button>
    </>
  );
}

async function simulate(teacher: ApolloClient, ids: Cast["ids"], stop: AbortSignal) {
  const { data } = await teacher.query({ query: RosterDocument, variables: { teamId: ids.team } });
  const code = data?.team?.code ?? "";
  // One is left for the Student persona to play.
  const others = data?.team?.students?.nodes.filter(({ id }) => id !== ids["team-student"]);
  const typists = others?.map(async ({ name }) => {
    const signedIn = await createClient().mutate({
      mutation: SignInToTeamDocument,
      variables: { code, name },
    });
    await type(createClient(signedIn.data?.signInToTeam?.session?.token), ids["team-topic"], stop);
  });
  await Promise.all(typists ?? []);
}

async function type(student: ApolloClient, topicId: string, stop: AbortSignal) {
  let pace = 1 + Math.random() * 4;
  let contentLength = 0;
  while (!stop.aborted) {
    const input = { topicId, contentLength, wordCount: Math.ceil(contentLength / 4) };
    await student.mutate({ mutation: ReportProgressDocument, variables: { input } });
    await new Promise((resolve) => setTimeout(resolve, TICK_MS));
    pace = Math.min(6, Math.abs(pace + Math.random() * 3 - 1.5));
    contentLength += Math.round(pace);
  }
}
