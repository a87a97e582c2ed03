/** @import { Operation, OperationResult } from "@urql/core" */
/** @import { Moim, Request } from "../types/index.js" */

import { makeErrorResult, makeOperation, makeResult } from "@urql/core";
import { filter, make, map, merge, mergeMap, pipe, takeUntil } from "wonka";

import { isLive } from "./documents.js";

/** @type {typeof import("../types/urql.js").moimExchange} */
export const moimExchange =
  (moim) =>
  ({ forward }) =>
  (operations) => {
    const results = pipe(
      operations,
      filter(({ kind }) => kind !== "teardown"),
      mergeMap((operation) => {
        // A stream that is asked for again replaces the old one. Equal mutations are separate acts.
        const ends = (/** @type {Operation} */ other) =>
          other.key === operation.key &&
          (other.kind === "teardown" || (other !== operation && streams(other)));
        return pipe(resultsOf(moim, operation), takeUntil(pipe(operations, filter(ends))));
      }),
    );
    return merge([
      results,
      forward(
        pipe(
          operations,
          filter(({ kind }) => kind === "teardown"),
        ),
      ),
    ]);
  };

/** @type {typeof import("../types/urql.js").liveExchange} */
export const liveExchange =
  ({ forward }) =>
  (operations) =>
    forward(
      pipe(
        operations,
        map((operation) =>
          operation.kind === "query" && streams(operation)
            ? makeOperation("query", operation, { requestPolicy: "network-only" })
            : operation,
        ),
      ),
    );

/** @param {Operation} operation */
const streams = (operation) => operation.kind === "subscription" || isLive(requestOf(operation));

/** @param {Operation} operation @returns {Request} */
function requestOf({ query, variables, extensions, context }) {
  const options =
    typeof context.fetchOptions === "function" ? context.fetchOptions() : context.fetchOptions;
  return {
    query: /** @type {any} */ (query),
    variables: variables || undefined,
    extensions,
    idempotencyKey: context.idempotencyKey,
    omitQuery: extensions?.persistedQuery && !extensions.persistedQuery.miss,
    headers: Object.fromEntries(new Headers(options?.headers)),
  };
}

/**
 * @param {Moim} moim
 * @param {Operation} operation
 * @returns {import("wonka").Source<OperationResult>}
 */
function resultsOf(moim, operation) {
  const many = streams(operation);
  return make(({ next, complete }) =>
    moim.execute(requestOf(operation), {
      // The error that ends a stream comes with no `data` at all.
      next: (/** @type {any} */ result) =>
        next(makeResult(operation, { ...result, hasNext: many && "data" in result })),
      error(error) {
        next(makeErrorResult(operation, error));
        complete();
      },
      complete,
    }),
  );
}
