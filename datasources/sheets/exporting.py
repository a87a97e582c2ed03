"""CSV and xlsx that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

# Some spreadsheets also start a formula on the full-width forms.
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def to_csv(rows: Iterable[Sequence[str | int]]) -> str:
    """Starts with a byte-order mark, without which Korean Excel reads UTF-8 as CP949."""
    out = io.StringIO()
    # Quoting all text keeps a cell whole where the list separator is a semicolon.
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_as_text(cell) for cell in row] for row in rows)
    return "\ufeff" + out.getvalue()


def to_xlsx(rows: Iterable[Sequence[str | int]], title: str) -> bytes:
    """One sheet. Its cells have types, so text needs no mark to stay text."""
    from openpyxl import Workbook  # Slow to import, and only exports need it.
    from openpyxl.cell import Cell, WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)

    def typed(value: str | int) -> Cell | int:
        if isinstance(value, int):
            return value
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", value))
        cell.data_type = "s"  # openpyxl would make "=1" a formula, and "#N/A" an error.
        cell.number_format = "@"  # It stays text when someone edits it, too.
        return cell

    for row in rows:
        sheet.append([typed(value) for value in row])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _as_text(cell: str | int) -> str | int:
    if isinstance(cell, str) and (
        cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r", "\n"))
    ):
        return "'" + cell
    return cell
