import { isLive, operationOf } from "./documents.js";
import { Http } from "./http.js";
import { DEFAULT_POLICY } from "./retries.js";
import { Sessions } from "./sessions.js";
import { Socket } from "./socket.js";

export { newIdempotencyKey } from "./retries.js";
export { RENEW } from "./sessions.js";

/** @type {typeof import("../types/index.js").createMoim} */
export function createMoim(options) {
  const policy = { ...DEFAULT_POLICY, ...options.retry };
  const http = new Http(options, policy);
  /** @type {Sessions} */
  const sessions = new Sessions(options, http.post.bind(http), () => socket.reconnect());
  const socket = new Socket(options, policy, sessions);

  return {
    execute(request, sink) {
      if (operationOf(request).operation === "subscription" || isLive(request)) {
        return socket.subscribe(request, sink);
      }
      const caller = new AbortController();
      http.send(request, sessions, caller.signal).then(
        (result) => {
          if (caller.signal.aborted) return;
          sink.next(result);
          sink.complete();
        },
        (error) => caller.signal.aborted || sink.error(error),
      );
      return () => caller.abort();
    },
    setToken: (token) => sessions.setToken(token),
    getToken: async () => (await sessions.fresh())?.token ?? null,
    dispose: () => socket.dispose(),
  };
}
