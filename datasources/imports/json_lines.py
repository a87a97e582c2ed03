"""Reads JSON Lines of any length, as editors and shells save them."""

import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import orjson

from core.errors import SetupError
from core.text import storable
from datasources.sheets.encodings import marked_encoding

LONGEST_LINE = 1_000_000
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
# Files that were joined carry a mark in the middle, and old DOS tools end with Ctrl-Z.
_PADDING = " \t\n\ufeff\x1a"
_PROGRESS_LINES = 4_096


class Entry(NamedTuple):
    """One record as a file has it."""

    file: str
    line: int
    value: Any
    problem: str | None = None
    """Why it has no value."""


def read_entries(path: Path, advance: Callable[[int], None]) -> Iterator[Entry]:
    """`advance` is told how many more of the file's bytes were read."""
    try:
        with path.open("rb") as raw, _text_of(raw, path) as text:
            told = 0
            for entry in _entries(text, str(path)):
                yield entry
                if entry.line % _PROGRESS_LINES == 0 and raw.seekable():
                    advance(raw.tell() - told)
                    told = raw.tell()
            advance(path.stat().st_size - told)
    except (OSError, EOFError, zlib.error) as error:
        raise SetupError(f"cannot read {path}: {getattr(error, 'strerror', 0) or error}") from error
    except UnicodeDecodeError as error:
        cause = f"it starts as {error.encoding.upper()} but is cut off or mixed with other text"
        raise SetupError(f"cannot read {path}: {cause}; save it as UTF-8") from error


def _text_of(raw: Any, path: Path) -> IO[str]:
    if raw.peek(2).startswith(_GZIP):
        raw = gzip.GzipFile(fileobj=raw)
    start = raw.peek(4_096)[:4_096]
    if start.startswith(_ZIP):
        raise SetupError(f"{path} is a zip archive or a workbook, not JSON Lines")
    encoding = marked_encoding(start) or "utf-8"
    if encoding == "utf-8" and start[:8].count(0) >= 3:
        encoding = "utf-16-le" if start[0] else "utf-16-be"
    # Bytes that are not UTF-8 then spoil their own line only.
    return io.TextIOWrapper(raw, encoding, "surrogateescape" if encoding == "utf-8" else "strict")


def _entries(text: IO[str], name: str) -> Iterator[Entry]:
    number, first = 0, True
    while whole := text.readline(LONGEST_LINE + 1):
        number += 1
        if not (line := whole.strip(_PADDING)):
            continue
        if first and (line == "{" or line[0] == "["):
            fix = "jq -c ." if line == "{" else "jq -c '.[]'"
            raise SetupError(f"{name} is JSON, but not one object a line; convert it with: {fix}")
        first = False
        if len(whole) > LONGEST_LINE and whole[-1] != "\n":
            while whole and whole[-1] != "\n":
                whole = text.readline(LONGEST_LINE)
            yield Entry(name, number, None, f"The line has over {LONGEST_LINE:,} characters.")
            continue
        try:
            entry = Entry(name, number, orjson.loads(line))
        except orjson.JSONDecodeError as error:
            entry = Entry(name, number, None, _why_not_json(line, error))
        yield entry
    if first:
        raise SetupError(f"{name} is empty")


def _why_not_json(line: str, error: orjson.JSONDecodeError) -> str:
    if not storable(line.replace("\x00", "")):
        return "The line is not in UTF-8. Save the file as UTF-8."
    return f"This is not one JSON object: {error.msg} at column {error.colno}."
