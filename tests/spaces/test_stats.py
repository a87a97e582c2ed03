"""Stats and their export."""

import csv
import io
from datetime import UTC, datetime

import pytest

from tests.spaces.helpers import problems, set_plan, until_present
from tests.support.spaces import Room


async def export(room, **input):
    select = "export { filename contentType content }"
    return (await room.owner.do("exportSpaceStats", select, spaceId=room.id, **input))["export"]


def rows(file):
    return list(csv.reader(io.StringIO(file["content"].encode().decode("utf-8-sig"))))


async def test_the_owner_sees_and_exports_every_figure_and_staff_see_three(moim):
    moim.clock.moment = datetime(2030, 3, 1, 3, tzinfo=UTC)
    room = await Room.create(moim)
    staff, people = await room.join(staff=True), [await room.join() for _ in range(4)]
    for client in (staff, staff, *people[:3]):
        await room.watch(client)
    for client in people:
        await staff.do("deleteChatMessage", messageId=await room.say(client, "Spam"))
    for client in people[:3]:
        await staff.do("muteSpaceMember", memberId=client.member_id, minutes=1)
    await staff.do("kickSpaceMember", memberId=people[0].member_id)
    await staff.do("kickSpaceMember", memberId=people[1].member_id, ban=True)
    await room.owner.do("postSpaceAnnouncement", spaceId=room.id, content="Hear")
    whisper = await room.say(people[3], "secret", whisperTo=staff.member_id)
    await staff.do("deleteChatMessage", messageId=whisper)
    await until_present(room, 2)

    select = """stats { memberCount presentCount messagesPerDay(days: 1) { count }
                peakPresent moderation { mutes kicks bans deletedMessages } }"""
    limited = {"memberCount": 4, "presentCount": 2, "messagesPerDay": [{"count": 5}]}
    moderation = {"mutes": 3, "kicks": 2, "bans": 1, "deletedMessages": 4}
    full = limited | {"peakPresent": 4, "moderation": moderation}
    assert (await room.read(room.owner, select))["stats"] == full
    seen = await room.look(staff, select)
    assert seen.value["stats"] == limited | {"peakPresent": None, "moderation": None}

    file = await export(room, days=2)
    assert file["filename"] == "space-stats-2030-03-01.csv"
    assert file["contentType"] == "text/csv; charset=utf-8"
    totals = {"members": 4, "present_now": 2, "peak_present": 4}
    totals |= {"mutes": 3, "kicks": 2, "bans": 1, "deleted_messages": 4}
    assert rows(file) == [
        ["space", "metric", "date", "value"],
        *(["Room", name, "2030-03-01", str(value)] for name, value in totals.items()),
        ["Room", "messages", "2030-02-28", "0"],
        ["Room", "messages", "2030-03-01", "5"],
    ]


async def test_stats_follow_the_owners_plan_whoever_asks(moim):
    room = await Room.create(moim, plan="FREE")
    staff, mina = await room.join(staff=True, plan="PREMIUM"), await room.join()
    admin = await moim.user(role="SUPER_ADMIN")
    for plan, codes in (("FREE", ["PLAN_REQUIRED"]), ("PRO", []), ("PREMIUM", [])):
        await set_plan(moim, room.owner, plan)
        for client in (room.owner, staff, admin):
            assert (await room.look(client, "stats { memberCount }")).codes == codes
        assert (await room.owner.attempt("exportSpaceStats", spaceId=room.id)).codes == codes
        assert (await room.look(mina, "stats { memberCount }")).codes == ["FORBIDDEN"]


@pytest.mark.parametrize(
    ("settings", "midnight"),
    [
        ({}, datetime(2030, 12, 31, 15, tzinfo=UTC)),
        ({"timezone": "America/New_York"}, datetime(2031, 1, 1, 5, tzinfo=UTC)),
    ],
    ids=["Seoul", "New York"],
)
async def test_a_day_ends_at_local_midnight(start, settings, midnight):
    moim = await start(**settings)
    moim.clock.moment = midnight
    room = await Room.create(moim)

    async def daily(days):
        found = await room.read(
            room.owner, f"stats {{ messagesPerDay(days: {days}) {{ date count }} }}"
        )
        return [(day["date"], day["count"]) for day in found["stats"]["messagesPerDay"]]

    moim.clock.advance(microseconds=-1)
    await room.say(room.owner, "Old year")
    assert await daily(1) == [("2030-12-31", 1)]
    moim.clock.advance(microseconds=1)
    await room.say(room.owner, "New year")
    moim.clock.advance(hours=23, minutes=59)
    await room.say(room.owner, "Late")
    assert await daily(1) == [("2031-01-01", 2)]
    assert await daily(3) == [("2030-12-30", 0), ("2030-12-31", 1), ("2031-01-01", 2)]


async def test_days_run_from_1_to_366(room):
    for days in (0, 367):
        result = await room.look(
            room.owner, f"stats {{ messagesPerDay(days: {days}) {{ count }} }}"
        )
        assert result.codes == ["BAD_USER_INPUT"]
        refused = await room.owner.attempt("exportSpaceStats", spaceId=room.id, days=days)
        assert problems(refused) == [("OUT_OF_RANGE", "days")]
    assert [row[1] for row in rows(await export(room, days=366))].count("messages") == 366


async def test_the_export_opens_in_korean_excel_with_formulas_as_text(room):
    plain = ["독서 모임", 'a,"b";=1', "1+1"]
    formulas = ["=1+1", "+82 모임", "-1", "@SUM(A1)", "  =1", "＝1"]
    for name in plain + formulas:
        await room.owner.do("updateSpace", spaceId=room.id, name=name)
        file = await export(room, days=1)
        assert file["content"].encode().startswith(b"\xef\xbb\xbf")
        cells = {(row[0], len(row)) for row in rows(file)[1:]}
        assert cells == {(name if name in plain else f"'{name}", 4)}
