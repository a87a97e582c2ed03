"""Tells an input field that was left out from one that was set to null."""

from enum import Enum
from typing import Any, Final


class Absent(Enum):
    ABSENT = "ABSENT"


ABSENT: Final = Absent.ABSENT


def given(**values: Any) -> dict[str, Any]:
    """The values that were not left out."""
    return {name: value for name, value in values.items() if value is not ABSENT}
