"""The rows of each visible sheet of an xlsx workbook."""

import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time
from typing import Any

from core.errors import Reason
from datasources.sheets.archive import unpack
from datasources.sheets.problems import BadFile

MOST_COLUMNS = 100
_EMPTY = [""] * MOST_COLUMNS
_MOST_SHEETS = 50
_MOST_MERGED_CELLS = 100_000
_UNREADABLE = Reason(
    "WORKBOOK_UNREADABLE", "This workbook cannot be read. Save it again as xlsx or CSV."
)
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s+ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')


def sheets(data: bytes) -> dict[str, Iterator[list[str]]]:
    from openpyxl import load_workbook  # Slow to import, and only imports need it.

    try:
        unpacked = unpack(data)
        archive = zipfile.ZipFile(unpacked)
        book = load_workbook(unpacked, read_only=True, data_only=True, keep_links=False)
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except BadFile:
        raise
    except Exception as error:  # openpyxl has no base class for what a broken file raises.
        raise BadFile(_UNREADABLE) from error
    if len(visible) > _MOST_SHEETS:
        raise BadFile(
            Reason(
                "TOO_MANY_SHEETS", "The workbook has more than {most} sheets.", most=_MOST_SHEETS
            )
        )
    return {sheet.title: _rows(archive, sheet) for sheet in visible}


def _rows(archive: zipfile.ZipFile, sheet: Any) -> Iterator[list[str]]:
    try:
        merged_from = _merged_downward(archive.read(sheet._worksheet_path))
        sheet.reset_dimensions()  # Some writers state a wrong size, which would cut rows off.
        above: list[str] = []
        gap = None
        for number, cells in enumerate(sheet.iter_rows(max_col=MOST_COLUMNS), 1):
            if cells is gap and number not in merged_from:  # One object fills every missing row.
                above = _EMPTY
                yield []
                continue
            row = ["" if cell.value is None else _text(cell) for cell in cells]
            gap = None if any(row) else cells
            for column in merged_from.get(number, ()):
                row[column] = above[column]
            yield (above := row)
    except BadFile:
        raise
    except Exception as error:
        raise BadFile(_UNREADABLE) from error


def _merged_downward(xml: bytes) -> dict[int, list[int]]:
    """For each row number, the indexes of the cells that show the value of the cell above."""
    from openpyxl.utils import range_boundaries

    columns: dict[int, list[int]] = {}
    count = 0
    for match in _MERGED.finditer(xml):
        left, top, _, bottom = (edge or 0 for edge in range_boundaries(match[1].decode()))
        if left > MOST_COLUMNS:
            continue
        if (count := count + abs(bottom - top)) > _MOST_MERGED_CELLS:
            raise BadFile(
                Reason(
                    "TOO_MANY_MERGED_CELLS", "The sheet has too many merged cells. Unmerge them."
                )
            )
        for row in range(top + 1, bottom + 1):
            columns.setdefault(row, []).append(left - 1)
    return columns


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        # Excel's spelling of a carriage return, which openpyxl leaves as it is.
        return value.replace("_x000D_\n", "\n").replace("_x000D_", "\n")
    if isinstance(value, datetime) and value.time() == time.min:
        return value.date().isoformat()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if isinstance(value, int):
        if abs(value) >= 1e15:  # A spreadsheet keeps 15 digits; this form tells importers so.
            return f"{value:E}"
        if re.fullmatch("0+", cell.number_format or ""):  # Shown with its leading zeros.
            return str(value).zfill(len(cell.number_format))
    return str(value)
