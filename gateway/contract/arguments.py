"""Finds the arguments that the server would always refuse, from the SDL alone."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from graphql import (
    ArgumentNode,
    FieldNode,
    GraphQLError,
    GraphQLInputObjectType,
    TypeInfo,
    TypeInfoVisitor,
    Undefined,
    Visitor,
    get_named_type,
    value_from_ast_untyped,
    visit,
)

from gateway.contract.clients import Sent
from gateway.operations.live import LONGEST_THROTTLE_MS, not_live

_NUMBER = r"(-?[\d,]+(?:\.\d+)?)"
_RANGE = re.compile(rf"From {_NUMBER} to {_NUMBER}\.")
_LENGTH = re.compile(rf"(?:At most|{_NUMBER} to|(?<=\.)) {_NUMBER} (characters|digits)\.")
_ITEMS = re.compile(rf"At most {_NUMBER} items\.$")


class Limits(NamedTuple):
    """What an input accepts. For a list, the first two are about each item."""

    values: tuple[float, float] | None = None
    lengths: tuple[float, float] | None = None
    items: float | None = None


def limits_in(description: str | None) -> Limits:
    """`schema.kit.inputs` writes these sentences from the same numbers that it enforces."""
    text, values, lengths = description or "", None, None
    if ranges := _RANGE.findall(text):
        values = _number(ranges[-1][0]), _number(ranges[-1][1])
    if spans := list(_LENGTH.finditer(text)):
        least, most, _ = spans[-1].groups()
        exact = spans[-1][0].startswith(" ")
        lengths = _number(least or (most if exact else "0")), _number(most)
    items = _ITEMS.search(text)
    return Limits(values, lengths, _number(items[1]) if items else None)


def _number(text: str) -> float:
    digits = text.replace(",", "")
    return float(digits) if "." in digits else int(digits)


def known_variables(sent: Sent, given: Mapping[str, Any]) -> dict[str, Any]:
    """The given values, and otherwise the defaults."""
    defaults = {
        one.variable.name.value: value_from_ast_untyped(one.default_value)
        for one in sent.node.variable_definitions or ()
        if one.default_value
    }
    return {**defaults, **given}


def is_live(sent: Sent, variables: Mapping[str, Any]) -> bool:
    """True also if that depends on a variable whose value is unknown."""
    return any(
        _values(one.arguments, variables).get("if") is not False
        for one in sent.node.directives or ()
        if one.name.value == "live"
    )


def refusals(sent: Sent, variables: Mapping[str, Any]) -> list[GraphQLError]:
    """For a valid operation."""
    types = TypeInfo(sent.schema)
    arguments = _Arguments(types, variables)
    visit(sent.document, TypeInfoVisitor(types, arguments))
    if is_live(sent, variables):
        arguments.errors += not_live(sent.schema, sent.node, sent.fragments)
    return arguments.errors


def _values(arguments: Any, variables: Mapping[str, Any]) -> dict[str, Any]:
    known = dict(variables)
    return {one.name.value: value_from_ast_untyped(one.value, known) for one in arguments or ()}


class _Arguments(Visitor):
    def __init__(self, types: TypeInfo, variables: Mapping[str, Any]) -> None:
        super().__init__()
        self._types = types
        self._variables = variables
        self.errors: list[GraphQLError] = []

    def enter_field(self, node: FieldNode, *_: Any) -> None:
        given = _values(node.arguments, self._variables)
        if all(given.get(name) not in (None, Undefined) for name in ("first", "last")):
            self.errors.append(GraphQLError("Give `first` or `last`, not both.", node))

    def enter_argument(self, node: ArgumentNode, *_: Any) -> None:
        ((name, value),) = _values([node], self._variables).items()
        directive = self._types.get_directive()
        if directive is None:
            problems = _problems(self._types.get_argument(), name, value)
        elif (directive.name, name) == ("live", "throttle"):
            problems = _outside(Limits(values=(0, LONGEST_THROTTLE_MS)), name, value)
        else:
            return
        self.errors += [GraphQLError(problem, node) for problem in problems]


def _problems(declared: Any, path: str, value: Any) -> Iterator[str]:
    limits, kind = limits_in(declared.description), get_named_type(declared.type)
    if isinstance(value, list):
        if limits.items is not None and len(value) > limits.items:
            yield f"`{path}` has {len(value):,} items. Give at most {limits.items:,}."
        for n, item in enumerate(value):
            yield from _problems(declared, f"{path}.{n}", item)
    elif isinstance(value, dict) and isinstance(kind, GraphQLInputObjectType):
        for name in value.keys() & kind.fields.keys():
            yield from _problems(kind.fields[name], f"{path}.{name}", value[name])
    else:
        yield from _outside(limits, path, value)


def _outside(limits: Limits, path: str, value: Any) -> Iterator[str]:
    if limits.values and isinstance(value, int | float):
        least, most = limits.values
        if not least <= value <= most:
            yield f"`{path}` is {value:,}. Use {least:,} to {most:,}."
    elif limits.lengths and isinstance(value, str):
        least, most = limits.lengths
        if not least <= (length := len(unicodedata.normalize("NFC", value))) <= most:
            span = f"at most {most:,}" if length > most else f"at least {least:,}"
            yield f"`{path}` has {length:,} characters. Use {span}."
