"""What is wrong with a file, in words for the person who made it."""

from collections.abc import Sequence
from typing import NamedTuple

MOST_PROBLEMS = 50


class Problem(NamedTuple):
    cause: str
    row: int | None = None
    """As a spreadsheet numbers it, or the place in a JSON list. None for the whole file."""
    column: str | None = None

    def __str__(self) -> str:
        place = f"Row {self.row}" if self.row else ""
        place += f", {self.column}" if self.column else ""
        return f"{place}: {self.cause}" if place else self.cause


class BadFile(Exception):
    def __init__(self, *problems: Problem | str) -> None:
        found = [Problem(one) if isinstance(one, str) else one for one in problems]
        if (more := len(found) - MOST_PROBLEMS) > 0:
            found[MOST_PROBLEMS:] = [Problem(f"There are {more:,} more problems.")]
        super().__init__(" ".join(map(str, found)))
        self.problems: Sequence[Problem] = found


def quoted(value: object) -> str:
    text = str(value)
    return repr(text if len(text) <= 40 else f"{text[:40]}…")
