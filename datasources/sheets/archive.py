"""Unpacks a workbook within bounds, before a library that has none reads it."""

import io
import zipfile
from xml.parsers import expat

from core.errors import Reason
from datasources.sheets.problems import BadFile

_MOST_BYTES = 30 * 2**20
_MOST_PARTS = 2_000
_MOST_ELEMENTS = 1_000_000
# A cell is read and let go. Each style, name or rule stays, as an object of about a kilobyte.
_OF_CELLS = frozenset({"row", "c", "v", "f", "is", "si", "t"})
_MOST_OTHERS = 150_000
# A spreadsheet has 16,384 columns, and fewer than 66,000 of any kind of style.
_MOST_CHILDREN = {"row": 16_384, "sheetData": _MOST_ELEMENTS, "sst": _MOST_ELEMENTS}
_CHILDREN = 66_000
_TOO_MUCH = Reason(
    "WORKBOOK_TOO_COMPLEX",
    "The workbook has too many cells or styles. Copy the table to a new one, or use CSV.",
)


class Unpacked(io.BytesIO):
    """An archive without compression, which can be read through only a few times."""

    allowance = _MOST_BYTES

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        # Many sheets can name one part, and each would be read in full.
        self.allowance -= len(data)
        if self.allowance < 0:
            raise BadFile(_TOO_MUCH)
        return data


def unpack(data: bytes) -> Unpacked:
    """Parts that are not XML, such as pictures, come out empty."""
    out, census = Unpacked(), _Census()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(out, "w") as copy:
        entries = {entry.filename: entry for entry in source.infolist()}
        if len(entries) > _MOST_PARTS:
            raise BadFile(_TOO_MUCH)
        if sum(entry.file_size for entry in entries.values()) > _MOST_BYTES:
            raise BadFile(
                Reason(
                    "WORKBOOK_TOO_LARGE",
                    "The workbook unpacks to more than {megabytes} MB.",
                    megabytes=_MOST_BYTES >> 20,
                )
            )
        for name, entry in entries.items():
            # zipfile stops at the declared size only for these methods, and only when given it.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("no spreadsheet packs a workbook this way")
            with source.open(entry) as packed:
                part = packed.read(entry.file_size + 1)
            copy.writestr(name, part if census.is_xml(part) else b"")
    out.allowance = 4 * out.tell() + 2**20
    return out


class _Census:
    """Counts the elements of all parts, and stops at the first that is one too many."""

    def __init__(self) -> None:
        self._left = {True: _MOST_ELEMENTS, False: _MOST_OTHERS}
        self._room: list[int] = []

    def is_xml(self, part: bytes) -> bool:
        # Counting tags is many times as fast as parsing them. Of a picture, few bytes are "<".
        most = _MOST_OTHERS + (0 if b"styleSheet" in part[:200] else _MOST_ELEMENTS)
        if part.count(b"<") - part.count(b"</") > most:
            raise BadFile(_TOO_MUCH)
        parser, self._room = expat.ParserCreate(), [1]
        parser.StartElementHandler = self._enter
        parser.EndElementHandler = lambda name: self._room.pop()
        parser.EntityDeclHandler = _refuse_entity
        try:
            parser.Parse(part, True)
        except expat.ExpatError:
            return False
        return True

    def _enter(self, name: str, attributes: object) -> None:
        name = name.rpartition(":")[2]
        of_cells = name in _OF_CELLS
        self._left[of_cells] -= 1
        self._room[-1] -= 1
        if self._left[of_cells] < 0 or self._room[-1] < 0 or len(self._room) > 100:
            raise BadFile(_TOO_MUCH)
        self._room.append(_MOST_CHILDREN.get(name, _CHILDREN))


def _refuse_entity(*_: object) -> None:
    raise expat.ExpatError("an entity can stand for any amount of text")
