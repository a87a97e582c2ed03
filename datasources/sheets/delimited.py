"""The rows of a CSV or TSV file."""

import csv
import re
from collections.abc import Iterator

from core.errors import Reason
from datasources.sheets.problems import BadFile, Problem

_SEPARATORS = ",;\t|"
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[ \t]*\n', re.IGNORECASE)
_LINE = re.compile(r".+\n?|\n")
_MOST_CELLS = 16_384  # As wide as a spreadsheet gets.


class OpenQuote(BadFile):
    """A quoted cell does not end, which may only mean that the separator is another one."""


def readings(text: str) -> list[Iterator[list[str]]]:
    """The rows under each separator that the file might use. Its header tells which is right."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if hint := _EXCEL_HINT.match(text):
        if hint[1] not in _SEPARATORS:
            raise BadFile(
                Reason("UNKNOWN_SEPARATOR", "Separate the columns with commas, semicolons or tabs.")
            )
        return [_rows(text[hint.end() :], hint[1])]
    return [_rows(text, separator) for separator in _SEPARATORS]


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        # Not StringIO, which would copy the whole text for each separator.
        for found in _LINE.finditer(text):
            if len(line := found[0]) >= _MOST_CELLS and line.count(separator) >= _MOST_CELLS:
                raise BadFile(
                    Problem(
                        Reason(
                            "ROW_TOO_WIDE", "It has more than {most:,} cells.", most=_MOST_CELLS
                        ),
                        number + 1,
                    )
                )
            yield line
        ended = True

    number = 0
    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    try:
        for number, row in enumerate(reader, 1):
            # The reader asks for a line past the last only from inside a quoted cell.
            if ended:
                raise OpenQuote(
                    Problem(
                        Reason("UNCLOSED_QUOTE", 'A quote (") opens here and is never closed.'),
                        number,
                    )
                )
            yield row
    except csv.Error:
        cause = Reason(
            "CELL_TOO_LONG", 'A cell is far too long. A quote (") here may never be closed.'
        )
        raise OpenQuote(Problem(cause, number + 1)) from None
