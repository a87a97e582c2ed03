"""Reads a file of places: Naver Map bookmarks, or a table. Needs no server."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from core.errors import Reason
from datasources.sheets import cells
from datasources.sheets.encodings import decode
from datasources.sheets.problems import BadFile, Problem, quoted
from datasources.sheets.table import (
    MOST_ROWS,
    Column,
    Record,
    check_size,
    is_workbook,
    read_table,
    too_many_rows,
    trim,
)

NAME_LENGTH = 200
ADDRESS_LENGTH = 300
CATEGORY_LENGTH = 50
EXTERNAL_ID_LENGTH = 100
# Each becomes an object in memory. A bookmark has only a few.
_MOST_BRACKETS = 30 * MOST_ROWS

COLUMNS = (
    Column("externalId", ("id", "sid", "place id", "외부 ID", "장소 ID", "아이디")),
    Column(
        "name", ("place", "place name", "이름", "장소", "장소명", "상호", "상호명", "가게명"), True
    ),
    Column("address", ("주소", "도로명 주소")),
    Column("category", ("mcidName", "카테고리", "분류", "업종")),
    Column("lat", ("latitude", "py", "위도"), True),
    Column("lng", ("longitude", "lon", "long", "px", "경도"), True),
)
_BOOKMARK_KEYS = {
    "externalId": "sid",
    "name": "name",
    "address": "address",
    "category": "mcidName",
    "lat": "py",
    "lng": "px",
}
_READERS: dict[str, Callable[[str], Any]] = {
    "externalId": lambda cell: cells.code(cell, most=EXTERNAL_ID_LENGTH) or None,
    "name": partial(cells.line, most=NAME_LENGTH, required=True),
    "address": partial(cells.line, most=ADDRESS_LENGTH),
    "category": lambda cell: cells.line(cell, most=CATEGORY_LENGTH) or None,
    "lat": partial(cells.degrees, limit=90),
    "lng": partial(cells.degrees, limit=180),
}


@dataclass(frozen=True)
class ReadPlace:
    row: int
    given_id: str | None
    name: str
    address: str
    category: str | None
    lat: float
    lng: float

    @property
    def values(self) -> dict[str, Any]:
        """By the names of the columns."""
        found = (self.given_id, self.name, self.address, self.category, self.lat, self.lng)
        return dict(zip(_READERS, found, strict=True))

    @property
    def external_id(self) -> str:
        """Made from the row if it has none, so that a repeated import finds the same place."""
        content = f"{self.name}\n{self.address}\n{self.lat:.6f}\n{self.lng:.6f}"
        return self.given_id or f"import-{hashlib.sha256(content.encode()).hexdigest()[:24]}"


@dataclass(frozen=True)
class PlaceFile:
    from_naver: bool
    places: list[ReadPlace]


def read_places(data: bytes) -> PlaceFile:
    """Raises BadFile with every row's problems."""
    check_size(data)
    from_naver = not is_workbook(data) and _looks_like_json(text := decode(data).strip())
    records = _bookmarks(text) if from_naver else read_table(data, COLUMNS)
    if not records:
        raise BadFile(Reason("FILE_HAS_NO_ROWS", "The file holds no places."))
    places: list[ReadPlace] = []
    problems: list[Problem] = []
    first: dict[str, ReadPlace] = {}
    readers = {_BOOKMARK_KEYS[k]: read for k, read in _READERS.items()} if from_naver else _READERS
    for record in records:
        if values := cells.read_all(record, readers, problems):
            places.append(place := ReadPlace(record.row, *values.values()))
            twin = first.setdefault(place.external_id, place)
            if twin.values != place.values:
                cause = Reason(
                    "CONFLICTING_PLACE_ROWS",
                    "Row {otherRow} is the same place, with other values. Keep one.",
                    otherRow=twin.row,
                )
                problems.append(Problem(cause, record.row))
    if problems:
        raise BadFile(*problems)
    return PlaceFile(from_naver, places)


def _looks_like_json(text: str) -> bool:
    # A table's title may start with a bracket too, as in "[2026] 맛집".
    return '"bookmarkList"' in text or text[0] + text[-1] in ("{}", "[]")


def _bookmarks(text: str) -> list[Record]:
    if text.count("{") + text.count("[") > _MOST_BRACKETS:
        raise BadFile(
            Reason(
                "JSON_TOO_LARGE",
                "The JSON is nested too deeply, or has more than {most:,} rows.",
                most=MOST_ROWS,
            )
        )
    try:
        # Numbers stay as written, so that a long id keeps every digit.
        document = json.loads(
            text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_unique_keys
        )
    except json.JSONDecodeError as error:
        raise BadFile(
            Reason(
                "JSON_BROKEN",
                "The JSON is broken at line {line}: {detail}.",
                line=error.lineno,
                detail=error.msg,
            )
        ) from None
    except RecursionError:
        raise BadFile(Reason("JSON_TOO_DEEP", "The JSON is nested too deeply.")) from None
    listed = document.get("bookmarkList") if isinstance(document, dict) else None
    if not isinstance(listed, list):
        raise BadFile(
            Reason(
                "NOT_A_BOOKMARK_FILE",
                "This JSON has no `bookmarkList`, so it is not a Naver Map bookmark file.",
            )
        )
    if len(listed) > MOST_ROWS:
        raise too_many_rows()
    return [_bookmark(number, item) for number, item in enumerate(listed, 1)]


def _bookmark(number: int, item: Any) -> Record:
    if not isinstance(item, dict):
        raise BadFile(
            Problem(Reason("BOOKMARK_NOT_AN_OBJECT", "This bookmark is not an object."), number)
        )
    for key in _BOOKMARK_KEYS.values():
        if not isinstance(item.get(key), str | None):
            raise BadFile(
                Problem(
                    Reason(
                        "CELL_NOT_TEXT_OR_NUMBER",
                        "{value} is not text or a number.",
                        value=quoted(item[key]),
                    ),
                    number,
                    key,
                )
            )
    return Record(number, {key: trim(item.get(key) or "") for key in _BOOKMARK_KEYS.values()})


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            raise BadFile(
                Reason(
                    "JSON_DUPLICATE_KEY",
                    "The JSON gives {key} twice in one object, with two values.",
                    key=quoted(key),
                )
            )
    return found
