"""The log of management acts."""

import asyncpg
import pytest

from core.ids import split_id
from tests.spaces.helpers import is_in
from tests.support.spaces import Room

ENTRY = """action actor { displayName } target { name } reason until changedSettings
           messageId messageText createdAt"""


async def test_every_management_act_is_logged_once_newest_first(moim):
    room = await Room.create(moim)
    owner, staff, mina = room.owner, await room.join("Staff", staff=True), await room.join("Mina")
    space, target = {"spaceId": room.id}, {"memberId": mina.member_id}
    message = await room.say(mina, "rude")
    await staff.do("muteSpaceMember", minutes=5, reason="Spam", **target)
    for actor, mutation, input in [
        (staff, "unmuteSpaceMember", target),
        (staff, "deleteChatMessage", {"messageId": message, "reason": "Rude"}),
        (owner, "assignSpaceStaff", target),
        (owner, "removeSpaceStaff", target),
        (owner, "updateSpace", space | {"name": "New", "allowGuests": True, "inviteOnly": False}),
    ]:
        await actor.do(mutation, **input)
        await actor.do(mutation, **input)  # Changes nothing, so it is not logged.
    assert (await mina.attempt("deleteSpace", **space)).outcome == "FORBIDDEN"
    await staff.do("kickSpaceMember", ban=True, banMinutes=60, reason="Again", **target)
    await staff.do("unbanSpaceMember", **target)
    await staff.do("unbanSpaceMember", **target)
    await owner.do("rotateSpaceInviteCode", **space)
    await owner.do("postSpaceAnnouncement", content="Hear", **space)
    await (await moim.user("Admin", role="SUPER_ADMIN")).do("exportSpaceStats", **space)
    await owner.do("transferSpaceOwnership", memberId=staff.member_id)

    log = (await room.nodes(owner, "log", ENTRY))[::-1]
    assert [
        (e["action"], e["actor"]["displayName"], e["target"] and e["target"]["name"], e["reason"])
        for e in log
    ] == [
        ("SPACE_CREATED", "Owner", None, None),
        ("STAFF_ASSIGNED", "Owner", "Staff", None),
        ("MEMBER_MUTED", "Staff", "Mina", "Spam"),
        ("MEMBER_UNMUTED", "Staff", "Mina", None),
        ("MESSAGE_DELETED", "Staff", "Mina", "Rude"),
        ("STAFF_ASSIGNED", "Owner", "Mina", None),
        ("STAFF_REMOVED", "Owner", "Mina", None),
        ("SPACE_UPDATED", "Owner", None, None),
        ("MEMBER_KICKED", "Staff", "Mina", "Again"),
        ("MEMBER_BANNED", "Staff", "Mina", "Again"),
        ("MEMBER_UNBANNED", "Staff", "Mina", None),
        ("INVITE_CODE_ROTATED", "Owner", None, None),
        ("ANNOUNCEMENT_POSTED", "Owner", None, None),
        ("STATS_EXPORTED", "Admin", None, None),
        ("OWNERSHIP_TRANSFERRED", "Owner", "Staff", None),
    ]
    entry = {one["action"]: one for one in log}
    assert all(is_in(moim, one["createdAt"], minutes=0) for one in log)
    assert is_in(moim, entry["MEMBER_MUTED"]["until"], minutes=5)
    assert is_in(moim, entry["MEMBER_BANNED"]["until"], minutes=60)
    assert entry["SPACE_UPDATED"]["changedSettings"] == ["allowGuests", "name"]
    deleted = entry["MESSAGE_DELETED"]
    assert (deleted["messageId"], deleted["messageText"]) == (message, "rude")
    filtered = await room.read(staff, "log(action: STAFF_ASSIGNED) { totalCount }")
    assert filtered == {"log": {"totalCount": 2}}


async def test_the_log_cannot_be_changed_and_outlives_its_space(room, moim):
    key = split_id(room.id)[1]
    for sql in (
        "UPDATE audit_log SET action = 'X' WHERE scope_id = $1",
        "DELETE FROM audit_log WHERE scope_id = $1",
    ):
        with pytest.raises(asyncpg.RaiseError, match="append-only"):
            await moim.database.fetch(sql, key)
    with pytest.raises(asyncpg.RaiseError, match="append-only"):
        await moim.database.fetch("TRUNCATE audit_log")
    await room.owner.do("deleteSpace", spaceId=room.id)
    sql = "SELECT action FROM audit_log WHERE scope_id = $1 ORDER BY number"
    actions = [row[0] for row in await moim.database.fetch(sql, key)]
    assert actions == ["SPACE_CREATED", "STAFF_ASSIGNED", "SPACE_DELETED"]
