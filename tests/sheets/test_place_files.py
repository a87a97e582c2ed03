"""Files of places: bookmarks, and the values in a table's cells."""

import json

import pytest

from datasources.places.place_files import read_places
from datasources.sheets.problems import BadFile
from tests.support.files import table, workbook

MARK = {
    "name": "달빛 국밥",
    "sid": "1",
    "address": "서울",
    "px": 126.978,
    "py": 37.5665,
    "mcidName": "한식",
}
PLACE = {
    "externalId": "1",
    "name": "달빛 국밥",
    "address": "서울",
    "category": "한식",
    "lat": 37.5665,
    "lng": 126.978,
}


def bookmarks(*marks, encoding="utf-8"):
    return json.dumps({"bookmarkList": marks}, ensure_ascii=False).encode(encoding)


def row(write=table, **changes):
    return write([PLACE.keys(), (PLACE | changes).values()])


def test_bookmarks_and_tables_give_the_same_values():
    korean = [("경도", "위도", "업종", "도로명주소", "상호명", "장소 ID"), [*PLACE.values()][::-1]]
    for data, changes in [
        *((bookmarks(MARK, encoding=name), {}) for name in ("utf-8-sig", "utf-16", "cp949")),
        (bookmarks(MARK | {"px": "126.978", "sid": 1, "memo": {"a": []}}), {}),
        (bookmarks(MARK | {"sid": 12345678901234567890}), {"externalId": "12345678901234567890"}),
        (bookmarks(MARK | {"address": None, "mcidName": ""}), {"address": "", "category": None}),
        (table([MARK.keys(), MARK.values()]), {}),
        (table([("[2026] 맛집",), *korean]), {}),
        (workbook([list(one) for one in korean]), {}),
        (row(externalId="1.0", name="달빛\n국밥", lat="37,5665", lng="１２６.９７８°"), {}),
        (row(lat="\u221290", name="=SUM(A1)"), {"lat": -90, "name": "=SUM(A1)"}),
    ]:
        assert [place.values for place in read_places(data).places] == [PLACE | changes], data


def test_each_problem_names_its_row_and_cause():
    for data, cause in [
        (b'{"bookmarkList": [\n{]}', "The JSON is broken at line 2"),
        (b'{"places": []}', "no `bookmarkList`"),
        (b"[" * 100_000 + b"]" * 100_000, "nested too deeply"),
        (b'{"bookmarkList": [{"px": 1, "px": 2}]}', "gives 'px' twice"),
        (bookmarks(), "holds no places"),
        (bookmarks(MARK, "text"), "Row 2: This bookmark is not an object."),
        (bookmarks(MARK | {"py": True}), "Row 1, py: 'True' is not text or a number."),
        (bookmarks(MARK | {"px": float("nan")}), "Row 1, px: 'NaN' is not a number"),
        (bookmarks(MARK | {"name": "a\0"}), "Row 1, name: Text cannot hold NUL"),
        (bookmarks(MARK, MARK | {"name": "딴 집"}), "Row 2: Row 1 is the same place"),
        (bookmarks(*[{}] * 5_001), "more than 5,000 rows"),
        (
            bookmarks(*[MARK | {"name": ""}] * 60),
            "Row 50, name: This cannot be blank. There are 10 more",
        ),
        (row(name="가" * 201), "Row 2, name: Use at most 200 characters."),
        (row(lng="1e999"), "Row 2, lng: '1e999' is outside -180 to 180."),
        (row(address="#N/A"), "Row 2, address: '#N/A' is a spreadsheet's error"),
        (row(externalId="1.23457E+15"), "Row 2, externalId: A spreadsheet rounded this"),
        (row(workbook, externalId=1234567890123456789), "A spreadsheet rounded this"),
    ]:
        with pytest.raises(BadFile) as caught:
            read_places(data)
        assert cause in str(caught.value)
