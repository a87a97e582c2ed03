"""A field's type, reduced to what completing a column of its values needs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from types import NoneType
from typing import Any

from graphql import (
    GRAPHQL_MAX_INT,
    GRAPHQL_MIN_INT,
    GraphQLEnumType,
    GraphQLList,
    GraphQLNonNull,
    GraphQLScalarType,
)

Column = list[Any]
"""One value for each object of a level."""


@dataclass(frozen=True, slots=True)
class Output:
    type: Any
    """Without its non-null wrapper."""
    required: bool
    item: "Output | None"
    coerce_all: Callable[[Column], Column | None] | None
    """For a leaf: the whole column at once, or None if some value needs a closer look."""
    long: bool = False
    """Whether it is a leaf whose values can be of any length."""


@cache
def output_of(declared: Any) -> Output:
    required = isinstance(declared, GraphQLNonNull)
    kind = declared.of_type if required else declared
    item = output_of(kind.of_type) if isinstance(kind, GraphQLList) else None
    coerce_all = None
    if isinstance(kind, GraphQLEnumType):
        coerce_all = _names(kind, required)
    elif isinstance(kind, GraphQLScalarType):
        coerce_all = _as_they_are(kind, required) if kind.name in _NATIVE else _each(kind, required)
    long = isinstance(kind, GraphQLScalarType) and kind.name not in _SHORT
    return Output(kind, required, item, coerce_all, long)


_SHORT = {"ID", "Boolean", "Int", "Float", "Date", "DateTime"}


def _fit_32_bits(column: Column) -> bool:
    numbers = list(filter(None, column))
    return not numbers or (min(numbers) >= GRAPHQL_MIN_INT and max(numbers) <= GRAPHQL_MAX_INT)


def _finite(column: Column) -> bool:
    return math.isfinite(sum(filter(None, column)))


_NATIVE: dict[str, tuple[type, Callable[[Column], bool] | None]] = {
    "String": (str, None),
    "ID": (str, None),
    "Boolean": (bool, None),
    "Int": (int, _fit_32_bits),
    "Float": (float, _finite),
}


def _as_they_are(kind: GraphQLScalarType, required: bool) -> Callable[[Column], Column | None]:
    native, check = _NATIVE[kind.name]
    only = frozenset([native] if required else [native, NoneType]).issuperset
    return lambda column: (
        column if only(map(type, column)) and (not check or check(column)) else None
    )


def _names(kind: GraphQLEnumType, required: bool) -> Callable[[Column], Column | None]:
    # By identity: hashing an enum member runs Python code, and equal is not the same member.
    members = getattr(kind, "wrapped_cls", ())
    names: dict[int, str | None] = {id(one): kind.coerce_output_value(one) for one in members}
    if not required:
        names[id(None)] = None

    def coerce_all(column: Column) -> Column | None:
        try:
            return list(map(names.__getitem__, map(id, column)))
        except KeyError:
            return None

    return coerce_all


def _each(kind: GraphQLScalarType, required: bool) -> Callable[[Column], Column | None]:
    coerce = kind.coerce_output_value

    def coerce_all(column: Column) -> Column | None:
        if any(issubclass(one, Exception) for one in set(map(type, column))):
            return None
        try:
            coerced = [None if value is None else coerce(value) for value in column]
        except Exception:
            return None
        return coerced if coerced.count(None) == (0 if required else column.count(None)) else None

    return coerce_all
