"""Finds a table's header, and gives its rows by column."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from core.errors import Reason
from datasources.sheets import delimited, workbook
from datasources.sheets.encodings import decode
from datasources.sheets.problems import BadFile, Problem, quoted

MOST_BYTES = 5 * 2**20
MOST_ROWS = 5_000
_ROWS_ABOVE_HEADER = 30
# Old spreadsheets have 65,536 rows, and may save every empty one.
_LAST_ROW = 70_000
_BLANKS = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\u200b\u2060"
_WRAPPED = re.compile(r'="([^"]*)"')

_Rows = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Column:
    name: str
    aliases: Sequence[str] = ()
    """Other headers for it. Case, spaces, punctuation and a note in brackets are ignored."""
    required: bool = False


class Record(NamedTuple):
    row: int
    cells: dict[str, str]
    """Trimmed and in NFC, for every column asked for. Empty where the file has nothing."""


class _Header(NamedTuple):
    number: int
    cells: list[str]
    places: dict[str, list[int]]
    rest: _Rows


def check_size(data: bytes) -> None:
    if len(data) > MOST_BYTES:
        raise BadFile(
            Reason(
                "TABLE_TOO_LARGE",
                "The file is over the limit of {megabytes} MB.",
                megabytes=MOST_BYTES >> 20,
            )
        )


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise BadFile(
            Reason(
                "WORKBOOK_OLD_OR_PROTECTED",
                "This is an old or password-protected workbook. Save it as plain xlsx.",
            )
        )
    return data.startswith(b"PK\x03\x04")


def too_many_rows() -> BadFile:
    return BadFile(
        Reason("TOO_MANY_ROWS", "The file has more than {most:,} rows. Split it.", most=MOST_ROWS)
    )


def trim(value: str) -> str:
    return unicodedata.normalize("NFC", value.strip(_BLANKS))


def read_table(data: bytes, columns: Sequence[Column]) -> list[Record]:
    check_size(data)
    required = {column.name for column in columns if column.required}
    if is_workbook(data):
        found = {name: _header(rows, columns) for name, rows in workbook.sheets(data).items()}
        whole = [name for name, one in found.items() if one and required <= one.places.keys()]
        if len(whole) > 1:
            raise BadFile(
                Reason(
                    "AMBIGUOUS_SHEETS",
                    "The sheets {sheet} and {otherSheet} both hold such a table."
                    " Hide or remove one.",
                    sheet=quoted(whole[0]),
                    otherSheet=quoted(whole[1]),
                )
            )
        headers = list(found.values())
    else:
        headers = [_header(rows, columns) for rows in delimited.readings(decode(data))]
    header = max(filter(None, headers), key=lambda one: _score(one, required), default=None)
    if header is None:
        names = ", ".join(column.name for column in columns if column.required)
        raise BadFile(
            Reason(
                "NO_HEADER_ROW",
                "No header row was found. It needs the columns {columns}.",
                columns=names,
            )
        )
    _check(header, columns)
    return list(_records(header, columns))


def _score(header: _Header, required: set[str]) -> tuple[int, int]:
    return len(required & header.places.keys()), len(header.places)


def _header(rows: Iterator[list[str]], columns: Sequence[Column]) -> _Header | None:
    """The first row with every required column, or else the one that comes closest."""
    known = {
        _key(name): column.name for column in columns for name in (column.name, *column.aliases)
    }
    required = {column.name for column in columns if column.required}
    numbered = enumerate(rows, 1)
    candidates = []
    with suppress(delimited.OpenQuote):  # Under the wrong separator, quotes do not pair up.
        for number, cells in islice(numbered, _ROWS_ABOVE_HEADER):
            places: dict[str, list[int]] = {}
            for index, cell in enumerate(cells[: workbook.MOST_COLUMNS]):
                if name := known.get(_key(cell[:100])):
                    places.setdefault(name, []).append(index)
            if places:
                candidates.append(_Header(number, cells, places, numbered))
                if required <= places.keys():
                    break
    return max(candidates, key=lambda one: _score(one, required), default=None)


def _key(header: str) -> str:
    plain = unicodedata.normalize("NFKC", header).casefold()
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", plain)


def _check(header: _Header, columns: Sequence[Column]) -> None:
    problems = []
    for column in columns:
        places = header.places.get(column.name, [])
        if column.required and not places:
            names = ", ".join(map(repr, (column.name, *column.aliases)))
            problems.append(
                Problem(
                    Reason("MISSING_COLUMN", "The header needs one of {names}.", names=names),
                    header.number,
                )
            )
        elif len(places) > 1:
            one, other = (quoted(header.cells[index]) for index in places[:2])
            problems.append(
                Problem(
                    Reason(
                        "DUPLICATE_COLUMN",
                        "{heading} and {otherHeading} both mean {column}. Keep one.",
                        heading=one,
                        otherHeading=other,
                        column=column.name,
                    ),
                    header.number,
                )
            )
    if problems:
        raise BadFile(*problems)


def _records(header: _Header, columns: Sequence[Column]) -> Iterator[Record]:
    titles = _filled(header.cells)
    count = 0
    for number, raw in header.rest:
        if number > _LAST_ROW:
            raise BadFile(
                Reason(
                    "TOO_MANY_EMPTY_ROWS",
                    "The file goes on past row {most:,}. Delete its empty rows.",
                    most=_LAST_ROW,
                )
            )
        # Joined files repeat their header.
        if not any(raw) or not (cells := _filled(raw)) or cells == titles:
            continue
        if len(cells) == 1 and re.fullmatch("```+|~~~+", cells[0]):
            cause = Reason(
                "MARKDOWN_FENCE",
                "{value} is a Markdown code fence. Delete the lines around the table.",
                value=cells[0][:3],
            )
            raise BadFile(Problem(cause, number))
        if (count := count + 1) > MOST_ROWS:
            raise too_many_rows()
        if len(cells) > len(header.cells):
            cause = Reason(
                "ROW_WIDER_THAN_HEADER",
                "It has more cells than the header. Put quotes around text with a separator.",
            )
            raise BadFile(Problem(cause, number))
        found = {name: cells[at] for name, (at,) in header.places.items() if at < len(cells)}
        yield Record(number, {column.name: found.get(column.name, "") for column in columns})


def _filled(raw: list[str]) -> list[str]:
    """Trimmed cells, without the empty ones at the end."""
    cells = [_unwrapped(trim(cell)) if cell else "" for cell in raw]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _unwrapped(cell: str) -> str:
    """Exporters write ="007" to keep a spreadsheet from reading a number."""
    match = _WRAPPED.fullmatch(cell)
    return match[1] if match else cell
