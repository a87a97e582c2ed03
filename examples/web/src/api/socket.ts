import { makeVar } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { createClient } from "graphql-ws";

/** How many sockets are open. Two overlap for a moment when the persona changes. */
export const openSockets = makeVar(0);

export function socketLink(connectionParams: Record<string, string>) {
  let connected = false;
  let awaitedPong: number | undefined;
  function setConnected(now: boolean) {
    clearTimeout(awaitedPong);
    openSockets(openSockets() + Number(now) - Number(connected));
    connected = now;
  }

  const socket = createClient({
    url: `${location.origin.replace("http", "ws")}/graphql`,
    connectionParams,
    // It would subscribe again with the first cursor, and repeat events. `useStream` resumes.
    retryAttempts: 0,
    // A phone that changes networks leaves a socket that looks open and hears nothing.
    keepAlive: 15_000,
    on: {
      connected: () => setConnected(true),
      closed: () => setConnected(false),
      ping(received) {
        if (!received) awaitedPong = setTimeout(() => socket.terminate(), 10_000);
      },
      pong: () => clearTimeout(awaitedPong),
    },
  });
  return new GraphQLWsLink(socket);
}
