"""Whatever locks both a group and a person takes turns with that person's deletion."""

import asyncio
from functools import partial
from uuid import uuid4

import pytest

from datasources.database import lock
from tests.admin.helpers import guide_with, key, read_report, tables_holding
from tests.cohorts.helpers import Club
from tests.support.database import until_waiting
from tests.support.spaces import Room
from tests.writings.helpers import new_class


async def given_a_space(moim, me):
    room = await Room.create(moim)
    member = (await me.do("joinSpace", "member { id }", spaceId=room.id))["member"]["id"]
    return room.id, partial(room.owner.attempt, "transferSpaceOwnership", memberId=member)


async def given_a_guide(moim, me):
    guide = await guide_with(moim, me)
    transfer = partial(guide.owner.attempt, "transferGuideOwnership", memberId=me.guide_member_id)
    return guide.id, transfer


async def joins_again(moim, me):
    room = await Room.create(moim)
    await me.do("joinSpace", spaceId=room.id)
    await room.say(me, "Bye")
    await me.do("leaveSpace", spaceId=room.id)
    return room.id, partial(me.attempt, "joinSpace", spaceId=room.id)


async def signs_in_to_a_team(moim, me):
    team = await new_class(await moim.user(), "OPEN")
    await team.child("민준", by=me)
    return team.id, partial(team.try_sign_in, "민준", by=me)


async def links_a_student(moim, me):
    team = await new_class(await moim.user())
    await team.link(await team.child("민준"), me)
    other = (await team.add("서아"))["student"]["id"]
    code = (await team.teacher.do("issueStudentLinkCode", "code", studentId=other))["code"]
    return team.id, partial(me.attempt, "linkStudent", code=code)


async def links_a_seat(moim, me):
    club = await Club.create(moim)
    await club.link(me)
    details = {"accessCode": club.code, "phone": me.phone, "pin": "1234"}
    return club.id, partial(me.attempt, "linkCohortSeat", **details)


@pytest.mark.parametrize(
    "prepare",
    [given_a_space, given_a_guide, joins_again, signs_in_to_a_team, links_a_student, links_a_seat],
)
async def test_neither_order_of_arrival_is_a_deadlock(moim, prepare):
    for order in (list, reversed):
        me = await moim.user()
        group, act = await prepare(moim, me)
        tasks = {}
        async with moim.database.transaction() as blocker:
            await lock(blocker, key(group))
            for step in order([act, delete := partial(me.attempt, "deleteAccount", userId=me.id)]):
                tasks[step] = asyncio.create_task(step())
                await until_waiting(moim.database, tasks.values())
        acted, deleted = (await tasks[act]).outcome, (await tasks[delete]).outcome
        assert not {acted, deleted} & {"UNAVAILABLE", "INTERNAL"}
        # It waited for the group, and so left nothing to the job runner.
        assert not await moim.database.fetch("SELECT FROM deletions WHERE id = $1", key(me.id))
        if prepare in (given_a_space, given_a_guide):
            assert [acted, deleted].count("OK") == 1
        else:
            assert deleted == "OK"
            assert await tables_holding(moim, str(key(me.id))) <= {
                *("users", "events", "audit_log", "space_members", "chat_messages")
            }


async def test_a_report_that_is_filed_during_deletion_loses_its_reporter(moim, staff):
    me, other, mark = await moim.user(), await moim.user(), uuid4().hex
    filing = partial(me.do, "createReport", "reportId", targetId=other.id, reason="SAFETY")
    async with moim.database.transaction() as blocker:
        await lock(blocker, key(other.id))
        late = asyncio.create_task(filing(note=mark))
        await until_waiting(moim.database, [late])
        await me.do("deleteAccount", userId=me.id)
    seen = await read_report(staff.moderator, (await late)["reportId"], "reporter { id } note")
    assert seen == {"reporter": None, "note": None}


async def test_deletion_waits_for_a_report_that_is_about_to_commit(moim):
    me, other, mark = await moim.user(), await moim.user(), uuid4().hex
    filing = me.do("createReport", targetId=other.id, reason="SAFETY", note=mark)
    async with moim.database.transaction() as blocker:
        await blocker.fetch("SELECT FROM users WHERE id = $1 FOR UPDATE", key(other.id))
        tasks = [asyncio.create_task(filing)]
        await until_waiting(moim.database, tasks)
        tasks.append(asyncio.create_task(me.do("deleteAccount", userId=me.id)))
        await until_waiting(moim.database, tasks)
    await asyncio.gather(*tasks)
    assert await tables_holding(moim, mark) == set()
