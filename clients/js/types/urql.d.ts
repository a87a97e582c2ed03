import type { Exchange } from "@urql/core";

import type { Moim } from "./index.js";

/** The last exchange. It reads `idempotencyKey` and `fetchOptions.headers` from the context. */
export function moimExchange(moim: Moim): Exchange;

/** Goes before a cache, which would otherwise answer a live query that it has seen, once. */
export const liveExchange: Exchange;
