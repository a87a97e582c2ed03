"""Closed sets of values, described once for the database and the schema."""

from enum import StrEnum
from typing import Any, Self, TypeVar

C = TypeVar("C", bound="Choice")


class Choice(StrEnum):
    """An enum whose members are written `NAME = "NAME", "description"`."""

    description: str

    def __new__(cls, value: str, description: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_ = value
        member.description = description
        return member


def members_of(base: type[C]) -> list[C]:
    """For a set that each area adds to in a subclass of its own: the members of them all."""
    return sorted(member for part in base.__subclasses__() for member in part)


def merged(base: type[Choice]) -> Any:
    """Those members as the one enum that the schema shows. A name used twice is an error."""
    members = [(one.name, (one.value, one.description)) for one in members_of(base)]
    whole: Any = Choice(base.__name__, members)  # type: ignore[arg-type]
    whole.__doc__ = base.__doc__
    return whole
