/** @import { Options, Result, Session } from "../types/index.js" */

import { newIdempotencyKey, waitAfter } from "./retries.js";

export const RENEW = "mutation RenewAccessToken { renewAccessToken { token userErrors { code } } }";

const DAY_MS = 86_400_000;
const STORAGE_KEY = "moim.session";

/** Holds the token, and renews it. */
export class Sessions {
  /** @type {Session | null} */
  #known = null;
  /** @type {Promise<void> | undefined} */
  #renewing;
  #options;
  #renewAfterMs;
  #post;
  #onSwitch;

  /**
   * @param {Options} options
   * @param {(body: object, token: string) => Promise<Result>} post
   * @param {() => void} onSwitch Called when the sign-in is another one, or none.
   */
  constructor(options, post, onSwitch) {
    this.#options = options;
    this.#post = post;
    this.#onSwitch = onSwitch;
    this.#renewAfterMs =
      options.renewAfterMs ?? (options.storage || options.onSession ? DAY_MS : Infinity);
    this.#known = this.#stored();
    if (!this.#known && options.session) {
      this.#known = { id: newIdempotencyKey(), ...options.session };
      options.storage?.setItem(STORAGE_KEY, JSON.stringify(this.#known));
    }
  }

  /** Another tab may have changed the storage, so it is read every time. */
  read() {
    if (this.#options.storage) this.#notice(this.#stored());
    return this.#known;
  }

  /** @param {string | null} token */
  setToken(token) {
    this.#write(token ? { token, id: newIdempotencyKey(), renewAt: this.#nextRenewal() } : null);
  }

  /** The session, after a renewal if one is due. */
  async fresh() {
    const session = this.read();
    if (session && this.#renewAfterMs < Infinity && (session.renewAt ?? 0) <= Date.now()) {
      await (this.#renewing ??= this.#renew(session).finally(() => (this.#renewing = undefined)));
    }
    return this.read();
  }

  /**
   * Call it when the server has refused the token of `used`. Tells whether its sign-in may live on.
   * @param {Session | null} used
   */
  survives(used) {
    const session = this.read();
    if (!session || session.id !== used?.id) return false;
    // The token has been renewed, or may have been by a request whose answer was lost.
    if (session.token !== used?.token || session.renewalKey) return true;
    this.#write(null);
    return false;
  }

  /** @param {Session} session */
  async #renew({ token, id, renewalKey = newIdempotencyKey() }) {
    // The key is kept first. With it, the new token can be had again after the old one has ended.
    this.#write({ token, id, renewalKey });
    const body = { query: RENEW, extensions: { idempotencyKey: renewalKey } };
    const result = await this.#post(body, token).catch(() => undefined);
    if (!result || this.read()?.token !== token) return;
    const payload = result.data?.renewAccessToken;
    const code = result.errors?.[0]?.extensions?.code;
    if (!payload && (code === "INTERNAL" || waitAfter({ errors: result.errors }) !== undefined))
      return;
    // A token that cannot be renewed works until it expires.
    this.#write({ token: payload?.token ?? token, id, renewAt: this.#nextRenewal() });
  }

  #nextRenewal() {
    return this.#renewAfterMs < Infinity ? Date.now() + this.#renewAfterMs : undefined;
  }

  /** @returns {Session | null} */
  #stored() {
    try {
      const session = JSON.parse(this.#options.storage?.getItem(STORAGE_KEY) ?? "null");
      return typeof session?.token === "string" ? session : null;
    } catch {
      return null;
    }
  }

  /** @param {Session | null} session */
  #write(session) {
    if (session) this.#options.storage?.setItem(STORAGE_KEY, JSON.stringify(session));
    else this.#options.storage?.removeItem(STORAGE_KEY);
    this.#notice(session);
  }

  /** @param {Session | null} session */
  #notice(session) {
    const before = this.#known;
    if (JSON.stringify(session) === JSON.stringify(before)) return;
    this.#known = session;
    if (session?.id !== before?.id) this.#onSwitch();
    this.#options.onSession?.(session);
  }
}
