import asyncio
import re

import pytest

from tests.cohorts.helpers import Club, day, new_phone, node


async def test_the_frontends_operations_run(moim):
    root = await moim.user(role="SUPER_ADMIN")
    dates = {"startDate": day(moim), "endDate": day(moim, 13)}
    cohort = (await root.run("cohorts", "CreateCohort", name="1기", **dates)).value["cohort"]
    assert re.fullmatch(r"\d{4}", cohort["accessCode"])
    for role, phone in (("PARTICIPANT", "010-1234-5678"), ("GHOST", new_phone())):
        person = {"cohortId": cohort["id"], "name": "민아", "phone": phone, "role": role}
        assert (await root.run("cohorts", "AddParticipant", **person)).outcome == "OK"
    claim = {"accessCode": cohort["accessCode"], "phone": "+82 10 1234 5678", "pin": "0007"}
    session = (await moim.visitor.run("cohorts", "ClaimCohortSeat", **claim)).value["session"]
    overview = await root.run("cohorts", "CohortOverview", id=cohort["id"])
    assert overview.value == {"stats": {"participantCount": 1, "submissionCount": 0}}
    denied = await moim.client(session["token"]).run("cohorts", "CohortOverview", id=cohort["id"])
    assert denied.denied == {"cohort.stats": "FORBIDDEN"}


async def test_a_code_is_unique_among_current_cohorts(moim, club):
    root = club.root
    taken = {row[0] for row in await moim.database.fetch("SELECT access_code FROM cohorts")}
    code = next(code for n in range(1, 1000) if (code := f"{n:04}") not in taken)

    def create(first, last, code=code):
        dates = {"startDate": day(moim, first), "endDate": day(moim, last)}
        return root.attempt(
            "createCohort", "cohort { id accessCode }", name="x", accessCode=code, **dates
        )

    ended = (await create(-9, -1)).value["cohort"]
    assert ended["accessCode"] == code
    race = await asyncio.gather(*(create(0, 5) for _ in range(4)))
    assert sorted(result.outcome for result in race) == ["OK", "TAKEN", "TAKEN", "TAKEN"]
    revived = await root.attempt("updateCohort", cohortId=ended["id"], endDate=day(moim))
    assert revived.outcome == "TAKEN"
    drawn = await root.do(
        "updateCohort", "cohort { accessCode }", cohortId=ended["id"], accessCode=None
    )
    assert drawn["cohort"]["accessCode"] not in taken | {code}
    for bad in ("123", "12345", "12a4", "１２３４", "1234\n"):
        assert (await create(0, 5, bad)).outcome == "INVALID"
    for first, last in ((1, 0), (0, 366)):
        assert (await create(first, last, None)).outcome == "OUT_OF_RANGE"


async def test_each_day_has_its_question(moim):
    asked = [{"date": day(moim, n), "text": f"질문 {n}"} for n in (1, 0)]
    club = await Club.create(moim, -1, 2, questions=asked)
    mina = await club.person()
    assert await club.read(mina, "question dayCount elapsedDays questions { date text }") == {
        "question": "질문 0",
        "dayCount": 4,
        "elapsedDays": 2,
        "questions": asked[::-1],
    }

    async def change(**given):
        return (await club.root.attempt("updateCohort", cohortId=club.id, **given)).outcome

    assert await change(questions=[{"date": day(moim, 3), "text": "x"}]) == "OUT_OF_RANGE"
    assert await change(questions=asked[:1] * 2) == "INVALID"
    assert await change(questions=[{"date": day(moim)}, asked[0] | {"text": "새 질문"}]) == "OK"
    assert await club.read(mina, "question questions { text }") == {
        "question": None,
        "questions": [{"text": "새 질문"}],
    }
    await club.submit(mina)
    assert await change(startDate=day(moim, 1)) == "WRONG_STATE"


async def test_people_edit_their_profile_and_only_admins_see_their_phone(club):
    mina, joon = await club.people("민아", "준")
    admin = await club.person("지민", "ADMIN")
    profile = {"bio": "안녕", "mbti": "INFP", "job": "편집자", "favouriteGenres": ["시"]}
    book = {"title": "코스모스", "author": "칼 세이건", "coverUrl": "https://example.com/c.jpg"}
    edit = {"participantId": mina.seat, "interests": ["산책", "산책"], "currentBook": book}
    await mina.do("updateParticipantProfile", **edit, **profile)
    await mina.do("updateParticipantProfile", participantId=mina.seat, job=None)
    assert await club.mine(
        mina, "bio mbti job favouriteGenres interests currentBook { title author coverUrl }"
    ) == profile | {"job": None, "interests": ["산책"], "currentBook": book}
    sneaky = await mina.attempt("updateParticipantProfile", participantId=mina.seat, role="ADMIN")
    assert sneaky.codes
    assert await club.mine(mina, "role") == {"role": "PARTICIPANT"}

    query = "query($id: ID!) { node(id: $id) { ... on Participant { phone } } }"
    for reader in (mina, admin, club.root):
        assert await reader.query(query, id=mina.seat) == {
            "phone": "+8210" + mina.phone[4:].replace("-", "")
        }
    assert (await joon.send(query, {"id": mina.seat})).denied == {"node.phone": "FORBIDDEN"}


async def test_a_removed_person_is_told_and_then_reaches_nothing(club):
    mina, joon = await club.people("민아", "준")
    submission = await club.submit(mina)
    select = "... on ParticipantRemoved { participantId }"
    streams = [await club.watch(mina, select, field) for field in ("cohortEvents", "cohortInbox")]
    await club.root.do("removeParticipant", participantId=mina.seat)
    for stream in streams:
        assert (await stream.next())["participantId"] == mina.seat
        assert await stream.end() == "FORBIDDEN"
    assert [await node(mina, submission), await node(joon, submission)] == ["FORBIDDEN", "OK"]
    assert (await club.try_claim(mina.phone)).outcome == "SIGN_IN_FAILED"
    late = await joon.attempt("sendDirectMessage", receiverId=mina.seat, content="?")
    assert late.outcome == "NOT_A_MEMBER"
    again = {"cohortId": club.id, "name": "민아", "phone": mina.phone}
    race = await asyncio.gather(*(club.root.attempt("addParticipant", **again) for _ in range(3)))
    assert sorted(result.outcome for result in race) == ["OK", "TAKEN", "TAKEN"]


async def test_deleting_a_cohort_ends_its_sign_ins_and_is_audited(moim, club):
    mina, joon = await club.people("민아", "준")
    await club.submit(mina)
    await club.write(mina, joon)
    stream = await club.watch(mina, "")
    await club.root.do("deleteCohort", cohortId=club.id)
    assert await stream.end() == "UNAUTHENTICATED"
    assert await node(club.root, joon.seat) == "NOT_FOUND"
    acts = await moim.database.fetch(
        "SELECT action FROM audit_log WHERE area = 'platform' AND target_id = $1 ORDER BY number",
        club.id.removeprefix("Cohort_"),
    )
    assert [row[0] for row in acts] == ["COHORT_CREATED", "COHORT_DELETED"]


@pytest.mark.parametrize("mutation", ["resetCohortSeat", "removeParticipant"])
async def test_an_admin_who_gives_up_their_seat_is_logged_by_it(club, mutation):
    admin = await club.link(club.root)
    await admin.do(mutation, "__typename", participantId=admin.seat)
    select = "log(first: 1) { nodes { actor { id } superAdmin { id } } }"
    (entry,) = (await club.read(club.root, select))["log"]["nodes"]
    assert entry == {"actor": {"id": admin.seat}, "superAdmin": None}
