"""What areas add to types that are not theirs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from graphql import GraphQLEnumValue, GraphQLSchema

from core.areas import Areas
from core.choice import Choice, merged

T = TypeVar("T", bound=type)

Amendment = Callable[[GraphQLSchema, Areas], None]
"""Completes a part of the built schema that depends on which areas there are."""


@dataclass(frozen=True)
class Extension:
    type_name: str
    after: str | None = None


def extends(type_name: str, *, after: str | None = None) -> Callable[[T], T]:
    """Marks a class whose fields join the object type of that name: last, or after one field."""

    def mark(cls: T) -> T:
        cls.__extension__ = Extension(type_name, after)  # type: ignore[attr-defined]
        return cls

    return mark


def open_enum(base: type[Choice]) -> Any:
    """Stands for an enum that areas add to, until `fill_enum` gives it one schema's members."""
    return merged(base, Choice("Unfilled", [("UNFILLED", "UNFILLED")]))  # type: ignore[arg-type]


def fill_enum(schema: GraphQLSchema, whole: Any) -> None:
    kind: Any = schema.type_map[whole.__name__]
    kind.wrapped_cls = whole
    kind.values = {one.name: GraphQLEnumValue(one.value) for one in whole}
    vars(kind).pop("_value_lookup", None)  # graphql-core caches the names by value.
