/** @import { FieldNode, SelectionSetNode } from "graphql" */
/** @import { Request, Result } from "../types/index.js" */

import { getOperationAST, Kind, print, valueFromASTUntyped, visit } from "graphql";

/** @param {Request} request */
export function operationOf({ query, operationName }) {
  const operation = getOperationAST(query, operationName);
  if (!operation) throw new Error("The document must have one operation, or name it.");
  return operation;
}

/** @param {Request} request */
export function isLive(request) {
  const operation = operationOf(request);
  const live = operation.directives?.find(({ name }) => name.value === "live");
  const condition = live?.arguments?.find(({ name }) => name.value === "if")?.value;
  if (!condition) return Boolean(live);
  if (condition.kind !== Kind.VARIABLE) return valueFromASTUntyped(condition) !== false;
  const name = condition.name.value;
  const declared = operation.variableDefinitions?.find(
    ({ variable }) => variable.name.value === name,
  );
  const fallback = declared?.defaultValue && valueFromASTUntyped(declared.defaultValue);
  return (request.variables?.[name] ?? fallback) !== false;
}

/**
 * Follows a stream's cursor, and gives the message that opens the stream from there.
 *
 * A subscription is durable if it passes `after` or selects `cursor`. Whichever of the two it lacks
 * is added, unless the document is persisted, since the server would not run the changed text.
 * @param {Request} request
 */
export function follow(request) {
  const { query, operationName, variables, extensions } = request;
  const operation = operationOf(request);
  const [root] =
    operation.operation === "subscription" ? fieldsOf(request, operation.selectionSet) : [];
  const after = root?.arguments?.find(({ name }) => name.value === "after");
  const variable = after?.value.kind === Kind.VARIABLE ? after.value.name.value : undefined;
  const selected = fieldsOf(request, root?.selectionSet).find(
    ({ name }) => name.value === "cursor",
  );
  const rewritten = (after || selected) && !extensions?.persistedQuery;
  /** @type {string | undefined} */
  let cursor;

  /** @param {FieldNode} field @returns {FieldNode} */
  function resumable(field) {
    let { arguments: given = [], selectionSet } = field;
    if (cursor && !variable) {
      const value = /** @type {const} */ ({ kind: Kind.STRING, value: cursor });
      given = [
        ...given.filter((one) => one !== after),
        { kind: Kind.ARGUMENT, name: named("after"), value },
      ];
    }
    // One that is in a fragment may come only with some kinds of event.
    if (selectionSet && !(selected && selectionSet.selections.includes(selected))) {
      const added = /** @type {const} */ ({ kind: Kind.FIELD, name: named("cursor") });
      selectionSet = { ...selectionSet, selections: [...selectionSet.selections, added] };
    }
    return { ...field, arguments: given, selectionSet };
  }

  return {
    message: () => ({
      query: print(
        rewritten
          ? visit(query, { Field: (one) => (one === root ? resumable(one) : undefined) })
          : query,
      ),
      operationName,
      variables: cursor && variable ? { ...variables, [variable]: cursor } : variables,
      extensions,
    }),
    /** @param {Result} result */
    note({ data }) {
      const event = root && data?.[keyOf(root)];
      cursor = (selected && event?.[keyOf(selected)]) ?? event?.cursor ?? cursor;
    },
  };
}

/** @param {FieldNode} field */
const keyOf = (field) => (field.alias ?? field.name).value;

/** @param {string} value */
const named = (value) => /** @type {const} */ ({ kind: Kind.NAME, value });

/**
 * The fields of one level, through its fragments.
 * @param {Request} request
 * @param {SelectionSetNode | undefined} selectionSet
 * @returns {FieldNode[]}
 */
function fieldsOf(request, selectionSet, spread = new Set()) {
  return (selectionSet?.selections ?? []).flatMap((one) => {
    if (one.kind === Kind.FIELD) return [one];
    if (one.kind === Kind.INLINE_FRAGMENT) return fieldsOf(request, one.selectionSet, spread);
    if (spread.has(one.name.value)) return [];
    spread.add(one.name.value);
    return request.query.definitions.flatMap((other) =>
      other.kind === Kind.FRAGMENT_DEFINITION && other.name.value === one.name.value
        ? fieldsOf(request, other.selectionSet, spread)
        : [],
    );
  });
}
