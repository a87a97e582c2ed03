"""From a file's bytes to its text, without guessing where a guess could be wrong."""

import codecs
import re
from contextlib import suppress

from core.errors import Reason
from datasources.sheets.problems import BadFile, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1A))]


def marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def decode(data: bytes) -> str:
    encoding = marked_encoding(data)
    text = _strictly(data, encoding) if encoding else _unmarked(data)
    # Files that were joined carry a mark in the middle; old DOS tools end with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if not text.strip():
        raise BadFile(Reason("FILE_EMPTY", "The file is empty."))
    # Twenty searches for one character each take a tenth of the time of one pattern.
    if found := [at for one in _BINARY if (at := text.find(one)) >= 0]:
        at = min(found)
        cause = Reason(
            "FILE_NOT_TEXT",
            "Text cannot hold the control character U+{codePoint}."
            " Is it a CSV, TSV, xlsx or JSON file?",
            codePoint=f"{ord(text[at]):04X}",
        )
        raise BadFile(Problem(cause, _line_of(text[:at])))
    if "\ufffd" in text:
        line = _line_of(text[: text.index("\ufffd")])
        raise BadFile(
            Problem(
                Reason("LETTERS_LOST", "Some letters were lost when the file was saved (�)."), line
            )
        )
    return text


def _unmarked(data: bytes) -> str:
    start = data[:4096].rstrip(b"\x00")
    if start.count(0) > 2:
        # The high bytes of ASCII separators and digits show the byte order of UTF-16.
        little = start[1::2].count(0) >= start[::2].count(0)
        with suppress(UnicodeDecodeError):
            return data.decode("utf-16-le" if little else "utf-16-be")
        raise BadFile(
            Reason("FILE_NOT_TEXT", "The file is not text. Is it a CSV, TSV, xlsx or JSON file?")
        )
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        with suppress(UnicodeDecodeError):
            if _reads_as_korean(text := data.decode("cp949")):
                return text
        line = _line_of(data[: error.start].decode())
        cause = Reason(
            "UNKNOWN_ENCODING",
            "The text is not in UTF-8, UTF-16 or Korean CP949."
            " Save the file as UTF-8 (in Excel: CSV UTF-8).",
        )
        raise BadFile(Problem(cause, line)) from None


def _reads_as_korean(text: str) -> bool:
    """Western and Japanese code pages can pass as CP949, but give syllables nobody writes."""
    syllables = re.findall("[가-힣]", text)
    # The 2,350 everyday syllables are the ones that EUC-KR writes in two bytes.
    everyday = {one for one in set(syllables) if len(one.encode("euc-kr")) == 2}
    return sum(one in everyday for one in syllables) > 0.8 * len(syllables)


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = _line_of(data[: error.start].decode(encoding, errors="ignore"))
        cause = Reason(
            "MIXED_ENCODING",
            "The file is marked as {encoding}, and this row is not."
            " Save the file as UTF-8 (in Excel: CSV UTF-8).",
            encoding=encoding.upper(),
        )
        raise BadFile(Problem(cause, line)) from None


def _line_of(before: str) -> int:
    return len(re.findall("\r\n|\r|\n", before)) + 1
