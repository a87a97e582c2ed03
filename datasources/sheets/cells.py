"""Checks on single cells. Each raises a UserError that names the cause."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

from core.errors import Reason, UserError, UserErrorCode
from core.text import clean, one_line
from datasources.sheets.problems import Problem, quoted
from datasources.sheets.table import Record

_FORMULA_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|ERROR!|#+)")
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)


def invalid(message: str) -> UserError:
    return UserError(UserErrorCode.INVALID, message)


def read_all(
    record: Record, readers: Mapping[str, Callable[[str], Any]], problems: list[Problem]
) -> dict[str, Any] | None:
    """Each column's value. None if any cell is wrong, which adds its cause to `problems`."""
    values = {}
    for column, read in readers.items():
        try:
            values[column] = read(record.cells[column])
        except UserError as error:
            problems.append(Problem(error.message, record.row, column))
    return values if len(values) == len(readers) else None


def line(cell: str, *, most: int, required: bool = False) -> str:
    """Text on one line. A break typed inside the cell becomes a space."""
    if _FORMULA_ERROR.fullmatch(cell):
        raise invalid(
            Reason(
                "CELL_HOLDS_ERROR",
                "{value} is a spreadsheet's error, not a value.",
                value=quoted(cell),
            )
        )
    text = re.sub("[\r\n\t\u00a0]+", " ", cell)
    return clean(text, most=most, least=int(required), form=one_line)


def code(cell: str, *, most: int) -> str:
    """An id or a phone number: digits in it are not an amount."""
    if _ROUNDED.fullmatch(cell):
        raise invalid(
            Reason(
                "CELL_ROUNDED",
                "A spreadsheet rounded this to {value}, and its digits are lost."
                " Format the column as text and enter it again.",
                value=quoted(cell),
            )
        )
    # Tools that take the column for numbers write 1001 as 1001.0.
    return line(re.sub(r"^(\d+)[.,]0+$", r"\1", cell), most=most)


def degrees(cell: str, limit: int) -> float:
    """No coordinate reaches 1,000, so a comma in one can only be the decimal mark."""
    if not cell:
        raise UserError(UserErrorCode.REQUIRED, Reason("BLANK", "This cannot be blank."))
    plain = unicodedata.normalize("NFKC", cell[:50]).replace("\u2212", "-").replace(",", ".")
    plain = plain.removeprefix("'").removesuffix("°").strip()
    if len(cell) > 50 or not re.fullmatch(
        r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", plain, re.ASCII
    ):
        raise invalid(
            Reason(
                "INVALID_COORDINATE",
                "{value} is not a number of degrees such as 37.5665.",
                value=quoted(cell),
            )
        )
    if abs(value := float(plain)) > limit:
        raise UserError(
            UserErrorCode.OUT_OF_RANGE,
            Reason(
                "COORDINATE_OUT_OF_RANGE",
                "{value} is outside -{limit} to {limit}.",
                value=quoted(cell),
                limit=limit,
            ),
        )
    return value
