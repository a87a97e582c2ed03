"""Closed sets of values, described once for the database and the schema."""

from enum import StrEnum
from typing import Self


class Choice(StrEnum):
    """An enum whose members are written `NAME = "NAME", "description"`."""

    description: str

    def __new__(cls, value: str, description: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_ = value
        member.description = description
        return member
