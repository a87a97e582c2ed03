"""Closed sets of values, described once for the database and the schema."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any, Self


class Choice(StrEnum):
    """An enum whose members are written `NAME = "NAME", "description"`."""

    description: str

    def __new__(cls, value: str, description: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_ = value
        member.description = description
        return member


def merged(base: type[Choice], members: Iterable[Choice]) -> Any:
    """For a set that each area adds to in a subclass of its own: the one enum in the schema."""
    values = [(one.name, (one.value, one.description)) for one in sorted(members)]
    whole: Any = Choice(base.__name__, values)  # type: ignore[arg-type]
    whole.__doc__ = base.__doc__
    return whole
