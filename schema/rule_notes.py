"""Writes each rule and rate into its description, since introspection hides applied directives."""

from collections.abc import Iterator
from typing import Any

from graphql import GraphQLField, GraphQLObjectType, GraphQLSchema, get_named_type

from schema.kit.directives import Public, RateLimit, RateScope, Requires
from schema.kit.fields import SOURCE
from schema.kit.roots import Root

_WHOSE = {
    RateScope.CALLER: "each caller",
    RateScope.CALLER_IN_GROUP: "each caller in each group",
    RateScope.ADDRESS: "each address",
}


def add_rule_notes(schema: GraphQLSchema) -> None:
    for kind in schema.type_map.values():
        if isinstance(kind, GraphQLObjectType) and not kind.name.startswith("__"):
            _append(kind, _own_notes(kind))
            # A list leaves out what the viewer may not see, so its items are never denied.
            listed = kind.name.endswith(("Connection", "Edge"))
            for field in kind.fields.values():
                _append(field, _own_notes(field))
                if not listed:
                    _append(field, _result_notes(field))


def _own_notes(element: Any) -> Iterator[str]:
    for directive in _directives(element):
        match directive:
            case Public():
                yield "Public."
            case Requires(rule=rule):
                yield f"Requires `{rule.name}`: {rule.description}"
            case RateLimit(limit=limit, seconds=seconds, per=per):
                yield f"At most {limit} in {seconds} seconds for {_WHOSE[per]}."
    definition = element.extensions.get("strawberry-definition")
    source = getattr(definition, "metadata", {}).get(SOURCE)
    if isinstance(source, Root) and source.signs_in:
        yield "A stale token is ignored."


def _result_notes(field: GraphQLField) -> Iterator[str]:
    result = get_named_type(field.type)
    own = _directives(field)
    for directive in _directives(result):
        if isinstance(directive, Requires) and directive not in own:
            rule = directive.rule
            yield f"Seeing the `{result.name}` requires `{rule.name}`: {rule.description}"


def _directives(element: Any) -> list[object]:
    definition = element.extensions.get("strawberry-definition")
    return list(getattr(definition, "directives", None) or ())


def _append(element: Any, notes: Iterator[str]) -> None:
    # A missing description stays missing, for the check that looks for those.
    if element.description and (text := " ".join(notes)):
        element.description = f"{element.description}\n\n{text}"
