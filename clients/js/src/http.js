/** @import { Options, Request, Result } from "../types/index.js" */
/** @import { Policy } from "./retries.js" */
/** @import { Sessions } from "./sessions.js" */

import { print } from "graphql";

import { operationOf } from "./documents.js";
import { backoff, newIdempotencyKey, refusesToken, waitAfter } from "./retries.js";

/** An answer that is not GraphQL, such as a proxy's. */
class HttpError extends Error {
  /** @param {number} status */
  constructor(status) {
    super(`Moim's address answered ${status}, and not in GraphQL.`);
    this.status = status;
  }
}

/** Queries and mutations. */
export class Http {
  #options;
  #policy;

  /** @param {Options} options @param {Policy} policy */
  constructor(options, policy) {
    this.#options = options;
    this.#policy = policy;
  }

  /**
   * Tries until there is an answer that a further try would not change.
   * @param {Request} request
   * @param {Sessions} sessions
   * @param {AbortSignal} signal
   * @returns {Promise<Result>}
   */
  async send(request, sessions, signal) {
    const { operationName, variables, omitQuery } = request;
    const mutation = operationOf(request).operation === "mutation";
    const idempotencyKey = request.idempotencyKey ?? (mutation ? newIdempotencyKey() : undefined);
    const extensions = { idempotencyKey, ...request.extensions };
    const body = {
      query: omitQuery ? undefined : print(request.query),
      operationName,
      variables,
      extensions,
    };
    const author = sessions.read()?.id;

    for (let tries = 1; ; tries++) {
      const session = await sessions.fresh();
      if (mutation && session?.id !== author) {
        throw new Error(
          "The sign-in changed before this mutation was answered, so it was not sent again.",
        );
      }
      const last = tries >= this.#policy.attempts;
      let wait = 0;
      try {
        const result = await this.post(body, session?.token, request.headers, signal);
        const renewed = refusesToken(result) && sessions.survives(session);
        const asked = renewed || (mutation && wasCutShort(result)) ? 0 : waitAfter(result);
        if (last || asked === undefined || asked > this.#policy.maxDelayMs) return result;
        wait = asked;
      } catch (error) {
        const final = error instanceof HttpError && error.status < 500 && error.status !== 429;
        if (last || final || signal.aborted) throw error;
      }
      await sleep(wait + backoff(this.#policy, tries), signal);
    }
  }

  /**
   * One try.
   * @param {object} body
   * @param {string | undefined} token
   * @param {Record<string, string>} [given]
   * @param {AbortSignal} [signal]
   * @returns {Promise<Result>}
   */
  async post(body, token, given, signal) {
    const { url, locale, fetch: send = fetch } = this.#options;
    const headers = new Headers(given);
    headers.set("content-type", "application/json");
    headers.set("accept", "application/graphql-response+json");
    if (token) headers.set("authorization", `Bearer ${token}`);
    if (locale) headers.set("accept-language", locale);

    signal?.throwIfAborted();
    const attempt = new AbortController();
    const abort = () => attempt.abort();
    const timer = setTimeout(abort, this.#policy.timeoutMs);
    signal?.addEventListener("abort", abort);
    try {
      const response = await send(url, {
        method: "POST",
        headers,
        body: JSON.stringify(body),
        signal: attempt.signal,
      });
      const result = parsed(await response.text());
      if (!result?.data && !Array.isArray(result?.errors)) throw new HttpError(response.status);
      return result;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    }
  }
}

/**
 * Whether a field of a mutation lost a store or a service. Its key makes a retry safe.
 * @param {Result} result
 */
const wasCutShort = ({ errors = [] }) =>
  errors.some(({ path, extensions }) => path?.length === 1 && extensions?.code === "UNAVAILABLE");

/** @param {string} text */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * Ends early if `signal` aborts.
 * @param {number} ms
 * @param {AbortSignal} signal
 * @returns {Promise<void>}
 */
const sleep = (ms, signal) =>
  new Promise((resolve) => {
    const timer = setTimeout(wake, ms);
    signal.addEventListener("abort", wake);
    function wake() {
      clearTimeout(timer);
      signal.removeEventListener("abort", wake);
      resolve();
    }
  });
