"""The JSON text of fields that need nothing from Python, so that Postgres writes their answer.

Each function gives None where that cannot be done. The whole statement then gives records.
"""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from enum import Enum
from typing import Any, NamedTuple

from graphql import GraphQLEnumType, GraphQLNonNull, GraphQLScalarType
from orjson import Fragment

from datasources import json_text
from datasources.json_text import Text, constant
from datasources.projections import CompiledRead
from gateway.executor.outputs import Column, Output, output_of
from gateway.executor.plan import Selection

# A longer one is left to the worker, which counts it against the answer's size for each row.
_LONGEST_ALIAS = 64
_SCALARS: dict[tuple[str, type], Callable[[str], Text]] = {
    ("String", str): json_text.string,
    ("Date", date): json_text.string,
    ("Boolean", bool): json_text.boolean,
    ("Int", int): json_text.integer,
    ("Float", float): json_text.double,
}
_WRITTEN = GraphQLScalarType("Written")
OUTPUTS = {
    False: replace(output_of(_WRITTEN), long=False),
    True: replace(output_of(GraphQLNonNull(_WRITTEN)), long=False),
}
"""For a field whose value is JSON already, by whether it is required."""


class Alias(NamedTuple):
    """A parameter that stands for a caller's name for a field."""

    name: str


def of_leaf(output: Output, stored: Any, sql: str) -> Text | None:
    """For a value that is not null, and whose class in Python would be `stored`."""
    kind = output.type
    if not isinstance(kind, GraphQLEnumType):
        write = _SCALARS.get((getattr(kind, "name", ""), stored))
        return write(sql) if write else None
    members: list[Enum] = list(getattr(kind, "wrapped_cls", ()))
    if not members or stored not in (str, type(members[0])):
        return None
    names = {one.value: kind.coerce_output_value(one) for one in members}
    return json_text.choice(sql, names) if all(type(one) is str for one in names) else None


def of_object(selection: Selection, read: CompiledRead) -> Text | None:
    parts = [constant("{")]
    for number, step in enumerate(selection.steps):
        text = step.compiled and step.compiled.text
        if step.binding is None:
            text = constant(f'"{step.parent_type.name}"')
        if not text or len(step.key) > _LONGEST_ALIAS:
            return None
        name = step.nodes[0].name.value
        key = (
            constant(name) if step.key == name else Text([read.parameter(Alias(step.key), "text")])
        )
        parts += [constant(',"' if number else '"'), key, constant('":'), text]
    return json_text.joined([*parts, constant("}")])


def fragments(texts: list[bytes | None]) -> Column | None:
    """The values of a statement's rows. None if one is irregular, and needs its records."""
    if any(_IRREGULAR in one for one in filter(None, texts)):
        return None
    return [Fragment(one) if one and one != b"null" else None for one in texts]


_IRREGULAR = ord(json_text.IRREGULAR)
