"""Importing places through the API, and checking a file without a server."""

import asyncio
import json
import threading
from pathlib import Path

from typer.testing import CliRunner

from datasources.places.place_files import read_places
from resolvers.places import importing
from tests.support.commands import app
from tests.support.files import table, upload_image, upload_table, workbook
from tests.support.places import faults, race

SAMPLES = Path(__file__).parent / "samples"
BOOKMARKS = (SAMPLES / "bookmarks.json").read_bytes()
ROWS = [("경도", "이름", "위도"), (126.978, "달빛 국밥", 37.5665), (129.16, "똠얌, 골목", 35.15)]


def counts(result):
    assert result.outcome == "OK", result
    return result.value["report"]["newCount"], result.value["report"]["skippedCount"]


async def test_a_dry_run_previews_what_the_import_then_does(circle):
    select = "dryRun newCount skippedCount rows { row isNew name place { name } }"
    known = await circle.place("우리가 고친 이름", externalId="1002")
    preview = (await circle.import_file(BOOKMARKS, select, dryRun=True)).value["report"]
    assert [tuple(row.values()) for row in preview["rows"]] == [
        (1, True, "달빛 국밥", None),
        (2, False, "Café Nowhere", {"name": "우리가 고친 이름"}),
        (3, True, "약속 장소", None),
    ]
    assert (preview["dryRun"], preview["newCount"], preview["skippedCount"]) == (True, 2, 1)
    assert await circle.names() == ["우리가 고친 이름"]

    done = await circle.import_file(BOOKMARKS, select)
    assert counts(done) == (2, 1)
    assert done.value["report"]["rows"][0]["place"] == {"name": "달빛 국밥"}
    select = "externalId address category lat lng source createdBy { nickname }"
    assert await circle.nodes(circle.member, "places", select, 'text: "국밥"') == [
        {
            "externalId": "1001",
            "address": "서울 중구 가상로 12",
            "category": "음식점",
            "lat": 37.5665,
            "lng": 126.978,
            "source": "NAVER_IMPORT",
            "createdBy": {"nickname": "지기"},
        }
    ]
    await circle.owner.do("deletePlace", placeId=known)
    assert counts(await circle.import_file(BOOKMARKS)) == (0, 3)
    assert await circle.names() == ["달빛 국밥", "약속 장소"]
    assert await circle.nodes(circle.owner, "log", "count", "action: PLACES_IMPORTED") == [
        {"count": 2}
    ]


async def test_the_same_places_in_any_form_are_added_once_even_at_once(circle):
    files = [
        table(ROWS),
        table(ROWS, "cp949", delimiter=";"),
        table(ROWS, "utf-16", delimiter="\t"),
    ]
    files += [workbook([("맛집 목록",), (), *ROWS]), table(ROWS, "utf-8-sig")]
    results = await race(circle.moim, "places", map(circle.import_file, files))
    assert sorted(map(counts, results)) == [(0, 2)] * 4 + [(2, 0)]
    assert await circle.nodes(circle.owner, "places", "lng name lat source") == [
        {"lng": lng, "name": name, "lat": lat, "source": "USER_ADDED"}
        for lng, name, lat in ROWS[1:]
    ]
    assert counts(await circle.import_file([ROWS[0], (1, "둘", 1), (1, "둘", 1)])) == (1, 1)


async def test_one_bad_row_stops_all_and_each_problem_names_its_row(circle):
    for dry_run in (True, False):
        result = await circle.import_file(
            [*ROWS, (), (37.5, "바뀜", 127), ("동쪽", "", 1)], dryRun=dry_run
        )
        assert faults(result) == {"fileId": "BAD_FILE"}
        assert [error["message"] for error in result.value["userErrors"]] == [
            "Row 5, lat: '127' is outside -90 to 90.",
            "Row 6, name: This cannot be blank.",
            "Row 6, lng: '동쪽' is not a number of degrees such as 37.5665.",
        ]
    assert await circle.names() == []


async def test_only_the_owners_own_document_can_be_imported(circle):
    theirs, picture = await upload_table(circle.member, ROWS), await upload_image(circle.owner)
    for file, code in ((theirs, "NOT_FOUND"), (picture, "INVALID")):
        result = await circle.owner.attempt("importPlaces", guideId=circle.id, fileId=file)
        assert faults(result) == {"fileId": code}


async def test_the_guide_stays_open_while_a_file_is_read_and_a_new_owner_stops_it(
    circle, monkeypatch
):
    reading, handed_over = threading.Event(), threading.Event()

    def slowly(data):
        reading.set()
        assert handed_over.wait(15)
        return read_places(data)

    monkeypatch.setattr(importing, "read_places", slowly)
    running = asyncio.create_task(circle.import_file(ROWS))
    assert await asyncio.to_thread(reading.wait, 15)
    await circle.owner.do("transferGuideOwnership", memberId=circle.member.member_id)
    handed_over.set()
    assert (await running).outcome == "FORBIDDEN"
    assert await circle.names() == []


async def test_a_retry_with_its_key_gets_the_first_report(circle):
    input = {"guideId": circle.id, "fileId": await upload_table(circle.owner, ROWS)}
    for _ in range(2):
        result = await circle.owner.attempt(
            "importPlaces", "report { newCount skippedCount }", key=circle.id, **input
        )
        assert counts(result) == (2, 0)


async def test_the_largest_file_takes_as_many_statements_as_a_small_one(circle):
    async def load(size):
        rows = [ROWS[0], *((127, f"가게 {size} {n}", 37) for n in range(size))]
        result = await circle.import_file(rows, "newCount skippedCount rows { place { id } }")
        assert counts(result) == (size, 0)

    assert await circle.moim.statements(load(2)) == await circle.moim.statements(load(5_000))


def test_the_check_command_prints_rows_or_problems(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def check(path):
        return CliRunner().invoke(app, ["import", "check", "places", str(path)])

    good = check(SAMPLES / "places.csv")
    rows = [json.loads(line) for line in good.stdout.splitlines()]
    assert [row["externalId"] for row in rows] == ["1001", "0042", None, "1004"]
    assert list(rows[2].values())[1:] == [
        '바다 "끝" 횟집',
        "부산 해운대구 허구로 7",
        None,
        35.1587,
        129.1604,
    ]
    assert len(check(SAMPLES / "places-ko.csv").stdout.splitlines()) == 3
    assert not list(tmp_path.iterdir())

    (tmp_path / "bad.csv").write_bytes(table([*ROWS, (200, "먼 곳", 0)]))
    bad = check("bad.csv")
    assert (bad.exit_code, bad.stdout) == (1, "")
    assert bad.stderr == "Row 4, lng: '200' is outside -180 to 180.\n"
