import type { DocumentNode, FormattedExecutionResult } from "graphql";

/** One sign-in. It is plain JSON, and as secret as its token. */
export interface Session {
  token: string;
  /** Stays the same through renewals. */
  id?: string;
  /** When to renew, in milliseconds since 1970. Without it, at the next request. */
  renewAt?: number;
  /** The idempotency key of a renewal that has had no answer yet. */
  renewalKey?: string;
}

/** Of the socket. It is "idle" while no subscription or live query is open. */
export type Status = "idle" | "connecting" | "connected";

export interface Options {
  /** The endpoint. In a browser it may be relative, as in `/graphql`. */
  url: string;
  /** Where the session is kept, such as `localStorage`. Tabs that share it share the sign-in. */
  storage?: {
    getItem(key: string): string | null;
    setItem(key: string, value: string): void;
    removeItem(key: string): void;
  };
  /** The session to begin with, unless `storage` has one. */
  session?: Session | null;
  /** Called when the session changes, with null once its token has stopped working. */
  onSession?(session: Session | null): void;
  /**
   * The age at which a token is renewed: a day by default. A renewal ends the old token, so without
   * `storage` or `onSession` to keep the new one, the default is `Infinity`.
   */
  renewAfterMs?: number;
  onStatus?(status: Status): void;
  /** The language of error messages. */
  locale?: string;
  retry?: {
    /** Tries of a query or a mutation: 8. A stream tries for as long as it is open. */
    attempts?: number;
    /** The first wait, which doubles: 400. */
    firstDelayMs?: number;
    /** The longest wait: 5,000. */
    maxDelayMs?: number;
    /** How long one try may take: 60,000. */
    timeoutMs?: number;
  };
  fetch?: typeof fetch;
  /** For a runtime without one, such as Node 20. */
  WebSocket?: unknown;
}

export interface Request {
  query: DocumentNode;
  operationName?: string;
  variables?: Record<string, unknown>;
  extensions?: Record<string, unknown>;
  /** Makes a later call count as the same act. Otherwise each mutation gets a new key. */
  idempotencyKey?: string;
  /** Over HTTP, sends only the hash in `extensions.persistedQuery`. */
  omitQuery?: boolean;
  /** More headers, for HTTP. */
  headers?: Record<string, string>;
}

export type Result = FormattedExecutionResult<Record<string, any>, Record<string, any>>;

export interface Sink {
  /** A refusal, or the error that ends a stream, is a last result with `errors`. */
  next(result: Result): void;
  /** There was no GraphQL answer. */
  error(error: Error): void;
  complete(): void;
}

export interface Moim {
  /** Runs any operation. Gives a function that stops it. */
  execute(request: Request, sink: Sink): () => void;
  /** Call it after signing in, and with null after signing out. Open streams start again. */
  setToken(token: string | null): void;
  /** The token, renewed if that is due. For other routes, such as `/files`. */
  getToken(): Promise<string | null>;
  /** Ends every stream, and closes the socket. */
  dispose(): void;
}

export function createMoim(options: Options): Moim;

/** Unlike `crypto.randomUUID`, this also works on a page without HTTPS. */
export function newIdempotencyKey(): string;

/** The one document that this package sends by itself. A trusted manifest must list it. */
export const RENEW: string;
