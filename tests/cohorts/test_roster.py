import asyncio
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from core.errors import UserError
from datasources.cohorts.phones import e164
from tests.cohorts.helpers import node
from tests.support.commands import app
from tests.support.files import table, upload_table, workbook

SAMPLES = Path(__file__).with_name("samples")
REPORT = """report { addedCount updatedCount unchangedCount warnings rows { row role change }
  warningDetails { reason params { name value } } }"""


async def load(club, data, who=None, **more):
    who = who or club.root
    file = await upload_table(who, data)
    return await who.attempt("importRoster", REPORT, cohortId=club.id, fileId=file, **more)


async def people(club):
    found = await club.read(club.root, "participants { nodes { name phone role } }")
    return [tuple(one.values()) for one in found["participants"]["nodes"]]


def test_every_spelling_of_a_phone_is_one_phone():
    for form in (
        *("010-1234-5678", "+82 10 1234 5678", "1012345678", "01012345678", "010.1234.5678"),
        *("+82 (0)10-1234-5678", "821012345678", "'01012345678", "1012345678.0", "1,012,345,678"),
        *("０１０－１２３４－５６７８", "010\u20131234\u20135678", "\u202d010 1234 5678\u202c"),
        *("1.012345678E+09", "(010) 1234-5678", "010\u00a01234\u00a05678"),
    ):
        assert e164(form) == "+821012345678", form
    assert [e164("+1 202 555 0143"), e164("011-234-5678")] == ["+12025550143", "+82112345678"]
    for form, cause in {
        "1.01E+09": "rounded",
        "1,01235E+09": "rounded",
        "-6830": "subtraction",
        "010-1234-567": "not one whole",
        "010-1234-56789": "not one whole",
        "1234-5678": "not one whole",
        "010-CALL-MINA": "not one whole",
        "010-1234-5678 / 010-2345-6789": "not one whole",
    }.items():
        with pytest.raises(UserError, match=cause):
            e164(form)


async def test_an_import_is_previewed_repeatable_and_all_or_nothing(club):
    rows = [
        ("이름", "전화번호", "역할"),
        ("가", "010-1111-0001", " Ad MIN "),
        ("나", "1011110002", "TESTER"),
        ("다", "+82 10 1111 0003", "팀장"),
        ("다", "01011110003", ""),
    ]
    preview = (await load(club, table(rows, "cp949"), dryRun=True)).value["report"]
    assert [row["role"] for row in preview["rows"]] == ["ADMIN", "GHOST", "PARTICIPANT"]
    assert preview["warnings"] == [
        "Row 4, role: '팀장' is not a known role, so this is a participant.",
        "Row 5, phone: Duplicate of row 4. It counts once.",
    ]
    bad = await load(club, [*rows, ("라", "1.01E+09"), ("마", "010-1111-0001"), ("", "")])
    first, second = [error["message"] for error in bad.value["userErrors"]]
    assert first.startswith("Row 6, phone: A spreadsheet rounded this to '1.01E+09'")
    assert second.startswith("Row 7, phone: Duplicate phone: row 2")
    assert await people(club) == []

    race = await asyncio.gather(load(club, rows), load(club, rows))
    assert sorted(one.value["report"]["addedCount"] for one in race) == [0, 3]
    report = (await load(club, workbook([("name", "phone"), ("나은", 1011110002)]))).value["report"]
    assert report["rows"] == [{"row": 2, "role": "PARTICIPANT", "change": "UPDATED"}]
    assert report["warnings"] == ["Row 2, role: This seat has the role GHOST, and loses it."]
    params = [
        {"name": k, "value": v} for k, v in (("role", "GHOST"), ("row", "2"), ("column", "role"))
    ]
    assert report["warningDetails"] == [{"reason": "ROSTER_ROLE_LOST", "params": params}]
    assert await people(club) == [
        ("가", "+821011110001", "ADMIN"),
        ("나은", "+821011110002", "PARTICIPANT"),
        ("다", "+821011110003", "PARTICIPANT"),
    ]
    assert await club.logged("COHORT_ROSTER_IMPORTED", "count") == [{"count": 1}, {"count": 3}]


async def test_only_a_super_admin_grants_admin_by_roster(club):
    admin, mina = await club.person("지민", "ADMIN"), await club.person("민아")
    header, same = ("name", "phone", "role"), ("지민", admin.phone, "admin")
    promotion = ("민아", mina.phone, "administrator")
    before = await people(club)
    for row in (promotion, ("새", "010-1111-0002", "admin"), ("지민", admin.phone, "")):
        refused = await load(club, [header, ("가", "010-1111-0001"), row], admin)
        assert refused.outcome == "FORBIDDEN"
        assert refused["errors"][0]["message"].startswith("Row 3: Only a super admin")
    assert await people(club) == before
    assert (await load(club, [header, same, ("가", "010-1111-0001")], admin)).outcome == "OK"

    preview = await load(club, [header, same, promotion], dryRun=True)
    assert "resets their claim" in preview.value["report"]["warnings"][0]
    assert await node(mina, club.id) == "OK"
    await load(club, [header, same, promotion])
    assert [await node(mina, club.id), await node(admin, club.id)] == ["UNAUTHENTICATED", "OK"]


async def test_a_slow_file_holds_no_lock_and_rights_are_asked_again(moim, club, monkeypatch):
    admin, fetch = await club.person("지민", "ADMIN"), moim.services.blobs.get
    meanwhile = [
        (admin, "FORBIDDEN", "resetCohortSeat", {"participantId": admin.seat}),
        (club.root, "NOT_FOUND", "deleteCohort", {"cohortId": club.id}),
    ]

    async def slowly(*given):
        await club.root.do(meanwhile[0][2], **meanwhile.pop(0)[3])
        return await fetch(*given)

    monkeypatch.setattr(moim.services.blobs, "get", slowly)
    for who, outcome, *_ in list(meanwhile):
        assert (await load(club, "name,phone\n가,010-1111-0001", who)).outcome == outcome


def test_the_command_prints_a_person_a_line(tmp_path):
    result = CliRunner().invoke(app, ["import", "check", "roster", str(SAMPLES / "roster-ko.csv")])
    assert list(map(json.loads, result.stdout.splitlines())) == [
        {"name": "김민아", "phone": "+821012345678", "role": "PARTICIPANT"},
        {"name": "최서준", "phone": "+821023456789", "role": "GHOST"},
        {"name": "박도윤", "phone": "+821034567890", "role": "ADMIN"},
    ]
    (tmp_path / "bad.csv").write_text("name,phone\nA,010-1234-5678\nB,1.01E+09\n")
    result = CliRunner().invoke(app, ["import", "check", "roster", str(tmp_path / "bad.csv")])
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.startswith("Row 3, phone: A spreadsheet rounded")
