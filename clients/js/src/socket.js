/** @import { Client } from "graphql-ws" */
/** @import { Options, Request, Result, Session, Sink, Status } from "../types/index.js" */
/** @import { Policy } from "./retries.js" */
/** @import { Sessions } from "./sessions.js" */

import { createClient } from "graphql-ws";

import { follow } from "./documents.js";
import { backoff, refusesToken, waitAfter } from "./retries.js";

const PING_EVERY_MS = 15_000;
const ANSWER_WITHIN_MS = 10_000;
const BAD_TOKEN = 4403;
/** Closes that the same messages would only cause again. */
const FINAL_CLOSES = [1009, 4400, 4406];

/**
 * @typedef {object} Connection
 * @property {Client} client
 * @property {Session | null} session
 * @property {boolean} acknowledged
 * @property {ReturnType<typeof setTimeout>} [awaitedPong]
 *
 * @typedef {object} Stream
 * @property {ReturnType<typeof follow>} position
 * @property {Sink} sink
 * @property {number} failures
 * @property {boolean} waiting Whether it is between two tries.
 * @property {() => void} cancel Stops its present try, or its wait.
 */

/** Subscriptions and live queries, on one socket. Each is opened again after any break. */
export class Socket {
  /** @type {Set<Stream>} */
  #streams = new Set();
  /** @type {Connection | undefined} */
  #connection;
  /** @type {Status} */
  #status = "idle";
  #options;
  #policy;
  #sessions;

  /** @param {Options} options @param {Policy} policy @param {Sessions} sessions */
  constructor(options, policy, sessions) {
    this.#options = options;
    this.#policy = policy;
    this.#sessions = sessions;
  }

  /** @param {Request} request @param {Sink} sink */
  subscribe(request, sink) {
    const stream = { position: follow(request), sink, failures: 0, waiting: false, cancel() {} };
    this.#open(stream);
    return () => this.#remove(stream);
  }

  /** Closes the socket. Its streams go on over a new one. */
  reconnect() {
    const connection = this.#connection;
    if (!connection) return;
    this.#connection = undefined;
    clearTimeout(connection.awaitedPong);
    for (const stream of this.#streams) if (!stream.waiting) this.#retry(stream);
    // Left to itself, graphql-ws might subscribe again with the first cursor, and repeat events.
    Promise.resolve(connection.client.dispose()).catch(() => {});
    this.#report();
  }

  dispose() {
    for (const stream of this.#streams) {
      this.#remove(stream);
      stream.sink.complete();
    }
    this.reconnect();
  }

  /** @param {Stream} stream */
  #open(stream) {
    this.#sessions.read(); // If another tab has changed the sign-in, this drops the old socket.
    const connection = (this.#connection ??= this.#connect());
    let current = true;
    const stop = connection.client.subscribe(stream.position.message(), {
      next: (/** @type {any} */ result) => {
        if (!current) return;
        stream.failures = 0;
        stream.position.note(result);
        stream.sink.next(result);
      },
      error: (/** @type {any} */ cause) => {
        if (!current) return;
        if (Array.isArray(cause)) this.#refused(stream, connection, { errors: cause });
        else this.#closed(connection, cause);
      },
      complete: () => {
        if (!current) return;
        this.#remove(stream);
        stream.sink.complete();
      },
    });
    stream.waiting = false;
    stream.cancel = () => {
      current = false;
      stop();
    };
    this.#streams.add(stream);
    this.#report();
  }

  /** @param {Stream} stream @param {Connection} connection @param {Result} result */
  #refused(stream, connection, result) {
    const wait = waitAfter(result);
    if (refusesToken(result)) return this.#closed(connection, { code: BAD_TOKEN });
    if (wait !== undefined) return this.#retry(stream, wait);
    this.#remove(stream);
    stream.sink.next(result);
    stream.sink.complete();
  }

  /** @param {Connection} connection @param {any} event */
  #closed(connection, event) {
    if (connection !== this.#connection) return;
    if (FINAL_CLOSES.includes(event?.code)) {
      for (const stream of [...this.#streams].filter(({ waiting }) => !waiting)) {
        this.#remove(stream);
        stream.sink.error(new Error(`The socket was closed with ${event.code} ${event.reason}`));
      }
    }
    this.reconnect();
    // Then the streams go on with a renewed token, or else as a visitor's.
    if (event?.code === BAD_TOKEN) this.#sessions.survives(connection.session);
  }

  /** @param {Stream} stream */
  #retry(stream, least = 0) {
    stream.cancel();
    const timer = setTimeout(
      () => this.#open(stream),
      least + backoff(this.#policy, ++stream.failures),
    );
    stream.waiting = true;
    stream.cancel = () => clearTimeout(timer);
    this.#report();
  }

  /** @param {Stream} stream */
  #remove(stream) {
    if (!this.#streams.delete(stream)) return;
    stream.cancel();
    this.#report();
  }

  #connect() {
    const { url, locale, WebSocket } = this.#options;
    const client = createClient({
      url: new URL(url, globalThis.location?.href).href.replace(/^http/, "ws"),
      webSocketImpl: WebSocket,
      retryAttempts: 0,
      lazyCloseTimeout: 1_000,
      connectionAckWaitTimeout: ANSWER_WITHIN_MS,
      // A phone that changes networks leaves a socket that looks open and hears nothing.
      keepAlive: PING_EVERY_MS,
      connectionParams: async () => {
        const session = (connection.session = await this.#sessions.fresh());
        return { locale, authorization: session && `Bearer ${session.token}` };
      },
      on: {
        connected: () => {
          connection.acknowledged = true;
          this.#report();
        },
        closed: (event) => this.#closed(connection, event),
        ping: (received) => {
          if (!received) connection.awaitedPong = setTimeout(client.terminate, ANSWER_WITHIN_MS);
        },
        pong: () => {
          clearTimeout(connection.awaitedPong);
          for (const stream of this.#streams) if (!stream.waiting) stream.failures = 0;
          void this.#sessions.fresh(); // A page that only listens must stay signed in too.
        },
      },
    });
    /** @type {Connection} */
    const connection = { client, session: null, acknowledged: false };
    return connection;
  }

  #report() {
    const ready =
      this.#connection?.acknowledged && ![...this.#streams].some(({ waiting }) => waiting);
    const status = this.#streams.size === 0 ? "idle" : ready ? "connected" : "connecting";
    if (status !== this.#status) this.#options.onStatus?.((this.#status = status));
  }
}
