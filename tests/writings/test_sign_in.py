import asyncio
import unicodedata

from tests.support.database import dump
from tests.writings.helpers import fetch, new_class, read, sees, write


async def test_simple_resumes_a_known_name_and_admits_a_new_one(team):
    first = await asyncio.gather(*(team.child("김 하린") for _ in range(4)))
    again = await team.child(unicodedata.normalize("NFD", "김하린 "))
    assert {child.id for child in first} == {again.id}
    assert (await team.child("박시우")).id != again.id
    assert await read(again, team.id, "requirePin allowAnonymousJoin") == {
        "requirePin": False,
        "allowAnonymousJoin": True,
    }
    # A profile is public, so it must not hold the child's name.
    assert await again.query("{ viewer { user { displayName } student { name } } }") == {
        "user": {"displayName": "Student"},
        "student": {"name": "김 하린"},
    }


async def test_normal_takes_the_roster_and_a_pin(moim):
    team = await new_class(await moim.user(), "NORMAL")
    added = await team.add("하린")
    await team.add("시우", pin="90817263")
    for name, pin, outcome in (
        ("하린", None, "REQUIRED"),
        ("하린", "90817263", "SIGN_IN_FAILED"),
        ("낯선 아이", added["pin"], "SIGN_IN_FAILED"),
        ("시우", "90817263", "OK"),
        ("시우", "９０８１７２６３ ", "OK"),
    ):
        assert (await team.try_sign_in(name, pin)).outcome == outcome
    child = await team.child("하린", added["pin"])
    assert child.id == added["student"]["id"]
    assert await read(child, team.id, "requirePin allowAnonymousJoin") == {
        "requirePin": True,
        "allowAnonymousJoin": False,
    }
    stored = await dump(moim.database)
    assert "$argon2id$" in stored
    assert "90817263" not in stored


async def test_wrong_pins_lock_one_name_until_time_passes_or_the_owner_resets(moim):
    team = await new_class(await moim.user(), "NORMAL")
    for name in ("하린", "시우"):
        await team.add(name, pin="1234")
    child = await team.child("하린", "1234")

    async def guess(times):
        tries = await asyncio.gather(*(team.try_sign_in("하린", "0000") for _ in range(times)))
        return [result.outcome for result in tries].count("SIGN_IN_FAILED")

    assert await guess(8) == 5
    assert (await team.try_sign_in("하 린", "1234")).outcome == "RATE_LIMITED"
    await team.child("시우", "1234")
    for allowed in (5, 5, 0):
        moim.clock.advance(minutes=15)
        assert await guess(5) == allowed
    assert (await child.attempt("resetStudentPin", studentId=child.id)).outcome == "FORBIDDEN"
    reset = await team.teacher.do("resetStudentPin", "pin", studentId=child.id)
    assert (await fetch(child, team.id)).codes == ["UNAUTHENTICATED"]
    assert (await team.try_sign_in("하린", "1234")).outcome == "SIGN_IN_FAILED"
    assert (await team.child("하린", reset["pin"])).id == child.id


async def test_open_makes_a_new_student_unless_signed_in(moim, team):
    club = await new_class(team.teacher, "OPEN")
    first, second = await club.child("하린"), await club.child("하린")
    assert first.id != second.id
    assert (await club.child("다른 이름", by=first)).id == first.id

    account = await moim.user()
    joined = await club.child("지우", by=account)
    assert (await club.child("지우", by=account)).id == joined.id
    assert await sees(account, (await write(joined))["id"])

    # The same child in two teams. The first team's token still never resumes the second's student.
    at_school = await team.child("시우")
    in_club = await club.child("시우", by=at_school)
    assert (await club.child("시우", by=at_school)).id != in_club.id
    teams = "teams { totalCount }"
    assert await read(team.teacher, in_club.id, teams) == {"teams": {"totalCount": 2}}
    assert await read(in_club, in_club.id, teams) == {"teams": {"totalCount": 1}}

    refused = await team.teacher.attempt("updateTeam", teamId=club.id, securityMode="SIMPLE")
    assert refused.outcome == "TAKEN"
    assert "시우, 하린" in refused.value["userErrors"][0]["message"]


async def test_a_simple_team_is_no_way_into_a_normal_one(moim, team):
    strict = await new_class(team.teacher, "NORMAL")
    weak = await team.child("하린")
    await strict.add("하린", pin="1234", sameAsId=weak.id)
    strong = await strict.child("하린", "1234")
    secret = await write(strong, topic=strict.topic, publish=True)
    for id in (secret["id"], strong.id, strict.id, strict.topic):
        assert not await sees(weak, id)
    assert not await sees(strong, (await write(weak))["id"])
    mine = await weak.query("{ viewer { teams { totalCount } student { writingCount } } }")
    assert mine == {"teams": {"totalCount": 1}, "student": {"writingCount": 0}}
    assert (await strict.try_sign_in("하린", by=weak)).outcome == "REQUIRED"
    made = await weak.attempt("createTeam", name="x", securityMode="OPEN")
    assert made.outcome == "FORBIDDEN"

    await team.update(securityMode="NORMAL")
    assert (await fetch(weak, team.id)).codes == ["UNAUTHENTICATED"]
    assert (await team.try_sign_in("하린", "1234")).outcome == "SIGN_IN_FAILED"


async def test_an_inactive_team_leaves_students_their_own_work_to_read(team):
    child = await team.child("하린")
    draft = await write(child)
    await team.update(isActive=False)
    assert (await team.try_sign_in("하린")).outcome == "SIGN_IN_FAILED"
    assert await sees(child, draft["id"])
    for mutation, input in {
        "createWriting": {"title": "x"},
        "publishWriting": {"writingId": draft["id"]},
        "reportWritingProgress": {"topicId": team.topic, "contentLength": 1, "wordCount": 1},
    }.items():
        assert (await child.attempt(mutation, **input)).outcome == "FORBIDDEN"


async def test_a_link_is_one_to_one_and_opens_one_teams_work(moim, team):
    other = await new_class(await moim.user())
    child, classmate = await team.child("하린"), await team.child("시우")
    draft, elsewhere = await write(child), await write(await other.child("하린"))
    parent, stranger = await moim.user(), await moim.user()

    async def issue(student):
        return (await team.teacher.do("issueStudentLinkCode", "code", studentId=student.id))["code"]

    async def link(account, code):
        return (await account.attempt("linkStudent", code=code)).outcome

    for caller, outcome in ((child, "FORBIDDEN"), (other.teacher, "NOT_FOUND")):
        assert (await caller.attempt("issueStudentLinkCode", studentId=child.id)).outcome == outcome
    old = await issue(child)
    moim.clock.advance(days=7)
    assert await link(parent, old) == "EXPIRED"
    code = await issue(child)
    assert [await link(one, code) for one in (child, team.teacher)] == ["FORBIDDEN", "INVALID"]
    race = await asyncio.gather(link(parent, code.lower().replace("-", "ㅡ")), link(stranger, code))
    assert sorted(race) == ["NOT_FOUND", "OK"]
    parent, stranger = (parent, stranger) if race[0] == "OK" else (stranger, parent)
    assert await link(parent, await issue(classmate)) == "TAKEN"
    again = await team.teacher.attempt("issueStudentLinkCode", studentId=child.id)
    assert again.outcome == "WRONG_STATE"

    assert [await sees(parent, one["id"]) for one in (draft, elsewhere)] == [True, False]
    linked = await parent.query("{ viewer { linkedStudents { nodes { id } } } }")
    assert linked["linkedStudents"]["nodes"] == [{"id": child.id}]
    assert (await child.attempt("unlinkStudent", studentId=child.id)).outcome == "FORBIDDEN"
    await parent.do("unlinkStudent", studentId=child.id)
    assert not await sees(parent, draft["id"])


async def test_unlinking_ends_the_accounts_sign_ins_and_not_the_childs(moim):
    club = await new_class(await moim.user(), "OPEN")
    child = await club.child("하린")
    draft = await write(child)
    parent = await club.link(child, await moim.user())
    through_link = await club.child("하린", by=parent)
    renewed = await club.child("하린", by=through_link)
    assert renewed.id == child.id
    await parent.do("unlinkStudent", studentId=child.id)
    for one in (through_link, renewed):
        assert (await fetch(one, draft["id"])).codes == ["UNAUTHENTICATED"]
    assert await sees(await club.child("하린", by=child), draft["id"])
