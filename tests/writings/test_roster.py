import asyncio
from pathlib import Path

from resolvers.writings.teams import importing, roster
from tests.support.database import dump
from tests.support.files import upload_table, workbook
from tests.writings.helpers import STUDENT_EVENTS, fetch, new_class, read, sees, write

SAMPLE = (Path(__file__).parent / "samples/roster.csv").read_text(encoding="utf-8")
ROWS = "rows { row name isNew pin }"


async def names(team, arguments="removed: false"):
    found = await read(team.teacher, team.id, f"students({arguments}) {{ nodes {{ name }} }}")
    return [student["name"] for student in found["students"]["nodes"]]


async def test_two_children_of_one_name_must_be_told_apart(team):
    teacher = team.teacher
    tries = [teacher.attempt("addStudent", teamId=team.id, name=n) for n in ("Mia", "mia", "M IA")]
    assert sorted(one.outcome for one in await asyncio.gather(*tries)) == ["OK", "TAKEN", "TAKEN"]
    id = (await team.add("Mia B"))["student"]["id"]
    assert (await teacher.attempt("renameStudent", studentId=id, name="MIA")).outcome == "TAKEN"
    await teacher.do("renameStudent", studentId=id, name="MIA B")
    assert (await team.child("mia b")).id == id
    bad_pin = await teacher.attempt("addStudent", teamId=team.id, name="Noah", pin="12a4")
    assert bad_pin.outcome == "INVALID"


async def test_a_team_does_not_grow_past_its_limit(team, monkeypatch):
    monkeypatch.setattr(roster, "MOST_STUDENTS", 3)
    tries = await asyncio.gather(*(team.try_sign_in(f"아이 {n}") for n in range(6)))
    assert sorted(one.outcome for one in tries) == ["LIMIT_REACHED"] * 3 + ["OK"] * 3


async def test_removing_keeps_the_work_and_erasing_does_not(moim, team):
    teacher, child = team.teacher, await team.child("하린")
    draft = await write(child, "<p>지워질 비밀</p>")
    stream = await child.subscribe(STUDENT_EVENTS, id=child.id)
    assert (await teacher.attempt("eraseStudent", studentId=child.id)).outcome == "WRONG_STATE"
    await teacher.do("removeStudent", studentId=child.id)
    assert await stream.end() == "UNAUTHENTICATED"
    assert (await names(team), await names(team, "removed: true")) == ([], ["하린"])

    namesake = await team.child("하린")
    assert not await sees(namesake, draft["id"])
    assert (await teacher.attempt("restoreStudent", studentId=child.id)).outcome == "TAKEN"
    await teacher.do("renameStudent", studentId=namesake.id, name="하린 B")
    await teacher.do("restoreStudent", studentId=child.id)
    assert await sees(await team.child("하린"), draft["id"])

    await teacher.do("removeStudent", studentId=child.id)
    await teacher.do("eraseStudent", studentId=child.id)
    assert "지워질 비밀" not in await dump(moim.database)
    log = await read(teacher, team.id, "log(first: 2) { nodes { action studentId } }")
    assert log["log"]["nodes"] == [
        {"action": action, "studentId": child.id}
        for action in ("STUDENT_ERASED", "STUDENT_REMOVED")
    ]


async def test_deleting_a_team_takes_all_that_was_made_in_it(moim, team):
    child = await team.child("사라질아이")
    await write(child, "<p>사라질 글</p>", team.topic, publish=True)
    await team.teacher.do("deleteTeam", teamId=team.id)
    assert (await fetch(child, team.id)).codes == ["UNAUTHENTICATED"]
    await moim.run_queued()
    stored = await dump(moim.database)
    assert "사라질" not in stored
    assert team.code not in stored


async def test_a_class_list_is_imported_once_however_it_was_saved(moim):
    team = await new_class(await moim.user(), "NORMAL")

    async def load(data, **more):
        file = await upload_table(team.teacher, data)
        return await team.teacher.attempt(
            "importStudents", ROWS, teamId=team.id, fileId=file, **more
        )

    expected = [
        ("김하린", "0412"),
        ("박시우", "7788"),
        ("Olivia Park", None),
        ("정민준 A", "123456"),
    ]
    for data in (
        SAMPLE.encode("cp949"),
        f"3학년 2반\n\n{SAMPLE}".replace(",", "\t").encode("utf-16"),
        workbook(line.split(",") for line in SAMPLE.splitlines()),
    ):
        rows = (await load(data, dryRun=True)).value["rows"]
        assert [(row["name"], row["pin"]) for row in rows] == expected
    bad = await load("name,pin\n가은,412\n나은,\n가 은,\n#N/A,\n")
    assert [error["message"][:12] for error in bad.value["userErrors"]] == [
        "Row 2, pin: ",
        "Row 4, name:",
        "Row 5, name:",
    ]
    assert await names(team) == []

    for row in (await load(SAMPLE)).value["rows"]:
        await team.child(row["name"], row["pin"])
    again = (await load("이름\n김하린\n한소율\n")).value["rows"]
    assert [(row["isNew"], row["pin"] is None) for row in again] == [(False, True), (True, False)]
    await team.child("김하린", "0412")


async def test_an_import_holds_up_no_save_and_its_retry_keeps_the_pins(moim, monkeypatch):
    team = await new_class(await moim.user(), "NORMAL")
    child = await team.child("하린", (await team.add("하린"))["pin"])
    hashing, hash_pin = asyncio.Barrier(3), importing.hash_pin

    async def held(pin):
        await hashing.wait()
        await hashing.wait()
        return await hash_pin(pin)

    monkeypatch.setattr(importing, "hash_pin", held)
    ids = {"teamId": team.id, "fileId": await upload_table(team.teacher, "name\n시우\n")}

    def load():
        return team.teacher.attempt("importStudents", ROWS, key="one-import-sent-twice", **ids)

    twins = asyncio.gather(load(), load())
    await hashing.wait()
    await write(child)
    await hashing.wait()
    assert sorted(one.outcome for one in await twins) == ["OK", "UNAVAILABLE"]
    (row,) = (await load()).value["rows"]
    await team.child("시우", row["pin"])
    assert await names(team) == ["시우", "하린"]
