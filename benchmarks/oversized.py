"""Small files that stand for far more than they hold."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Callable

_MB = 2**20
SHEET = "xl/worksheets/sheet1.xml"
_HEADER = ["name", "lat", "lng"]


def png(side: int, note: bytes = b"") -> bytes:
    """Claims to be `side` pixels square. `note` goes in compressed."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    return b"\x89PNG\r\n\x1a\n" + b"".join(
        [
            chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0)),
            chunk(b"zTXt", b"note\0\0" + zlib.compress(note)),
            chunk(b"IDAT", zlib.compress(bytes(_MB))),
            chunk(b"IEND", b""),
        ]
    )


def workbook(part: str, change: Callable[[bytes], bytes], **packing: int) -> bytes:
    """A table of one place, with one part changed."""
    from openpyxl import Workbook

    book, plain = Workbook(), io.BytesIO()
    for row in (_HEADER, ["달빛 국밥", 37.5, 127]):
        book.worksheets[0].append(row)
    book.save(plain)
    return changed(plain.getvalue(), part, change, **packing)


def changed(
    book: bytes,
    part: str,
    change: Callable[[bytes], bytes],
    method: int = zipfile.ZIP_DEFLATED,
    claimed_size: int = 0,
) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(out, "w") as archive:
        for name in source.namelist():
            data = source.read(name)
            archive.writestr(name, change(data) if name == part else data, method, 1)
        if claimed_size:
            archive.getinfo(part).file_size = claimed_size
    return out.getvalue()


def _before(mark: bytes, filler: bytes, megabytes: int) -> Callable[[bytes], bytes]:
    def change(xml: bytes) -> bytes:
        assert mark in xml
        return xml.replace(mark, filler * (megabytes * _MB // len(filler)) + mark, 1)

    return change


def _entities(xml: bytes) -> bytes:
    """Each level is ten of the one before. Padding lets the parser's own guard allow more."""
    levels = b"".join(b'<!ENTITY e%d "%b">' % (n + 1, b"&e%d;" % n * 10) for n in range(5))
    head = b'<!DOCTYPE worksheet [<!ENTITY e0 "%b">%b]>' % (b"a" * 1_500, levels)
    cell = b'<row><c t="str"><v>&e5;</v></c></row></sheetData>'
    return head + b" " * 2 * _MB + xml[xml.index(b"<worksheet") :].replace(b"</sheetData>", cell)


def _one_row(xml: bytes) -> bytes:
    return xml.replace(b"</sheetData>", b"<row>" + b"<c/>" * _MB + b"</row></sheetData>")


def _far_row(xml: bytes) -> bytes:
    row = b'<row r="999999999"><c t="str"><v>a</v></c></row>'
    return xml.replace(b"</sheetData>", row + b"</sheetData>")


def _merged(xml: bytes) -> bytes:
    merged = b'<mergeCells><mergeCell ref="A1:A1048576"/></mergeCells>'
    return xml.replace(b"</sheetData>", b"</sheetData>" + merged)


def long_workbook(rows: int) -> bytes:
    """A table of this many places, all the same."""

    def change(xml: bytes) -> bytes:
        row = re.sub(rb' r="\w+"', b"", re.findall(rb"<row.*?</row>", xml)[1])
        return xml.replace(b"</sheetData>", row * (rows - 1) + b"</sheetData>")

    return workbook(SHEET, change)


_PADDED = _before(b"</sheetData>", b" ", 60)
_CSV = b"name,lat,lng\n"

PICTURES: dict[str, Callable[[], bytes]] = {
    "a picture of 3.6 billion pixels": lambda: png(60_000),
    "a picture with a 100 MB note": lambda: png(16, bytes(100 * _MB)),
}
TABLES: dict[str, Callable[[], bytes]] = {
    "a workbook of 60 MB": lambda: workbook(SHEET, _PADDED),
    "the same, claiming 1 kB": lambda: workbook(
        "xl/styles.xml", _before(b"</cellXfs>", b" ", 60), claimed_size=1_000
    ),
    "the same, packed with bzip2": lambda: workbook(
        SHEET, _PADDED, method=zipfile.ZIP_BZIP2, claimed_size=1_000
    ),
    "a workbook with nested entities": lambda: workbook(SHEET, _entities),
    "a workbook of 200,000 styles": lambda: workbook(
        "xl/styles.xml", _before(b"</cellXfs>", b"<xf/>", 1)
    ),
    "a workbook of 2 million cells": lambda: workbook(
        SHEET, _before(b"</sheetData>", b"<row>" + b"<c/>" * 100 + b"</row>", 8)
    ),
    "a row of a million cells": lambda: workbook(SHEET, _one_row),
    "a row numbered 999,999,999": lambda: workbook(SHEET, _far_row),
    "a million merged cells": lambda: workbook(SHEET, _merged),
    "a CSV of 580,000 rows": lambda: _CSV + b"a,37,127\n" * 580_000,
    "a CSV of 5 million empty rows": lambda: _CSV + b"\n" * 5_000_000,
    "a CSV row of 5 million cells": lambda: _CSV + b"," * 5_000_000 + b"a",
    "bookmarks nested 2 million deep": lambda: b'{"bookmarkList":' + b"[" * 2_000_000,
    "1.6 million bookmarks": lambda: b'{"bookmarkList":[' + b"{}," * 1_600_000 + b"{}]}",
}
