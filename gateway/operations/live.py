"""Reads `@live` from an operation, and finds the fields that may not be live."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from graphql import (
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    GraphQLError,
    GraphQLSchema,
    OperationDefinitionNode,
    get_directive_values,
    get_named_type,
    is_abstract_type,
)

from core.errors import Reason

SHORTEST_THROTTLE_MS = 100
LONGEST_THROTTLE_MS = 60_000
DEFAULT_THROTTLE_MS = 200


class Live(NamedTuple):
    throttle_ms: int


def live_of(schema: GraphQLSchema, node: OperationDefinitionNode, variables: Any) -> Live | None:
    """None for an operation that runs once. Raises GraphQLError for a bad argument."""
    directive = schema.get_directive("live")
    given = get_directive_values(directive, node, variables) if directive else None
    if not (given and given["if"]):
        return None
    throttle = DEFAULT_THROTTLE_MS if given.get("throttle") is None else given["throttle"]
    if not 0 <= throttle <= LONGEST_THROTTLE_MS:
        reason = Reason(
            "THROTTLE_OUT_OF_RANGE",
            "`throttle` is from 0 to {most:,} milliseconds.",
            most=LONGEST_THROTTLE_MS,
        )
        raise GraphQLError(reason, node)
    return Live(max(throttle, SHORTEST_THROTTLE_MS))


def not_live(
    schema: GraphQLSchema,
    node: OperationDefinitionNode,
    fragments: Mapping[str, FragmentDefinitionNode],
) -> Iterator[GraphQLError]:
    """An error for each field with `@notLive`. Takes the served schema, or one built from SDL."""
    pending: list[tuple[Any, Any]] = [(node, schema.query_type)]
    spread: set[str] = set()
    for holder, parent in pending:
        for one in holder.selection_set.selections:
            if isinstance(one, FragmentSpreadNode):
                if one.name.value in spread:
                    continue
                spread.add(one.name.value)
                one = fragments[one.name.value]
            if not isinstance(one, FieldNode):
                condition = one.type_condition and schema.get_type(one.type_condition.name.value)
                pending.append((one, condition or parent))
            elif not (name := one.name.value).startswith("__"):
                kinds = schema.get_possible_types(parent) if is_abstract_type(parent) else ()
                if any(_is_refused(kind.fields[name]) for kind in (parent, *kinds)):
                    yield GraphQLError(_refusal(name), one)
                elif one.selection_set:
                    pending.append((one, get_named_type(parent.fields[name].type)))


def _refusal(name: str) -> Reason:
    return Reason(
        "FIELD_NOT_LIVE",
        "`{field}` has a side effect or calls an outside service, so it cannot be in a live query.",
        field=name,
    )


def _is_refused(field: Any) -> bool:
    if field.ast_node:
        return any(one.name.value == "notLive" for one in field.ast_node.directives or ())
    declared = field.extensions["strawberry-definition"].directives
    return any(type(one).__name__ == "NotLive" for one in declared or ())
