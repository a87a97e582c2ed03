/** @import { Options, Result } from "../types/index.js" */

/** @typedef {Required<NonNullable<Options["retry"]>>} Policy */

/** @type {Policy} */
export const DEFAULT_POLICY = {
  attempts: 8,
  firstDelayMs: 400,
  maxDelayMs: 5_000,
  timeoutMs: 60_000,
};

export const newIdempotencyKey = () =>
  crypto.getRandomValues(new Uint32Array(4)).join("-").padEnd(16, "-");

/**
 * At random, so that a restarted server is not met by every client at once.
 * @param {Policy} policy
 * @param {number} failures
 */
export const backoff = (policy, failures) =>
  Math.min(policy.firstDelayMs * 2 ** (failures - 1), policy.maxDelayMs) *
  (0.5 + Math.random() / 2);

/**
 * The extensions of the error with which a whole operation was refused, if it was.
 * @param {Result} result
 * @returns {{ code?: string, reason?: string, retryAfter?: number }}
 */
export const refusalOf = ({ data, errors }) => (!data && errors?.[0]?.extensions) || {};

/**
 * The least wait before trying again, in milliseconds. Undefined unless the refusal will pass.
 * @param {Result} result
 */
export function waitAfter(result) {
  const { code, retryAfter = 0 } = refusalOf(result);
  return code === "UNAVAILABLE" || code === "RATE_LIMITED" ? retryAfter * 1000 : undefined;
}

/** @param {Result} result */
export const refusesToken = (result) => refusalOf(result).reason === "INVALID_TOKEN";
