"""What is wrong with a file, in words for the person who made it."""

from collections.abc import Sequence
from typing import NamedTuple

from core.reasons import Reason, as_reason

MOST_PROBLEMS = 50


class Problem(NamedTuple):
    cause: str
    row: int | None = None
    """As a spreadsheet numbers it, or the place in a JSON list. None for the whole file."""
    column: str | None = None

    @property
    def message(self) -> Reason:
        """The cause, with the row and the column among its params."""
        cause = as_reason(self.cause, "BAD_FILE")
        if self.row and self.column:
            return cause.within("Row {row}, {column}: {message}", row=self.row, column=self.column)
        return cause.within("Row {row}: {message}", row=self.row) if self.row else cause

    def __str__(self) -> str:
        return str(self.message)


class BadFile(Exception):
    def __init__(self, *problems: Problem | str) -> None:
        found = [Problem(one) if isinstance(one, str) else one for one in problems]
        if (more := len(found) - MOST_PROBLEMS) > 0:
            found[MOST_PROBLEMS:] = [
                Problem(Reason("MORE_PROBLEMS", "There are {count:,} more problems.", count=more))
            ]
        super().__init__(" ".join(map(str, found)))
        self.problems: Sequence[Problem] = found


def quoted(value: object) -> str:
    text = str(value)
    return repr(text if len(text) <= 40 else f"{text[:40]}…")
