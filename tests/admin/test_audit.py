"""The audit log and its stream."""

import asyncio
from datetime import timedelta

import asyncpg
import pytest

from datasources.audit import AuditAction
from tests.admin.helpers import WHO, acts_on

EVENTS = """subscription($after: String) {
  auditEvents(after: $after) { cursor entry { action targetId } }
}"""
ENTRIES = """query($actor: ID, $action: AuditAction, $since: DateTime, $until: DateTime) {
  auditLog { entries(actorId: $actor, action: $action, since: $since, until: $until) {
    totalCount nodes { action }
  } }
}"""


async def test_an_entry_says_who_did_what_and_can_be_filtered(moim, staff):
    user = await moim.user()
    await staff.admin.do("suspendUser", userId=user.id, reason="광고")
    await staff.admin.do("suspendUser", userId=user.id, reason="again")
    moim.clock.advance(minutes=1)
    await staff.admin.do("reinstateUser", userId=user.id, reason="sorry")
    select = """action actor { id } targetId targetUser { id } reason address createdAt
                changes { field before after }"""
    first, _ = await acts_on(staff.root, user.id, select)
    assert first == {
        "action": "USER_SUSPENDED",
        "actor": {"id": staff.admin.id},
        "targetId": user.id,
        "targetUser": {"id": user.id},
        "reason": "광고",
        "address": "127.0.0.1",
        "createdAt": f"{moim.clock.now() - timedelta(minutes=1):%FT%T}.000Z",
        "changes": [{"field": "status", "before": "ACTIVE", "after": "SUSPENDED"}],
    }
    now = moim.clock.now().isoformat()
    for filters, expected in (
        ({}, ["USER_REINSTATED", "USER_SUSPENDED"]),
        ({"action": "USER_SUSPENDED"}, ["USER_SUSPENDED"]),
        ({"since": now}, ["USER_REINSTATED"]),
        ({"until": now}, ["USER_SUSPENDED"]),
        ({"actor": staff.moderator.id}, []),
    ):
        page = (await staff.root.query(ENTRIES, **{"actor": staff.admin.id} | filters))["entries"]
        assert [one["action"] for one in page["nodes"]] == expected
        assert page["totalCount"] == len(expected)
    for change in ("UPDATE audit_log SET address = NULL", "DELETE FROM audit_log"):
        with pytest.raises(asyncpg.RaiseError, match="append-only"):
            await moim.database.fetch(change)


async def test_an_act_that_cannot_be_logged_does_not_happen(moim, staff):
    user = await moim.user()
    rule = "ADD CONSTRAINT refuse CHECK (action <> 'USER_SUSPENDED') NOT VALID"
    await moim.database.fetch(f"ALTER TABLE audit_log {rule}")
    try:
        result = await staff.admin.attempt("suspendUser", userId=user.id, reason="test")
    finally:
        await moim.database.fetch("ALTER TABLE audit_log DROP CONSTRAINT refuse")
    assert result.outcome == "INTERNAL"
    assert (await user.query(WHO))["user"]["id"] == user.id


async def test_the_stream_has_the_order_of_the_log_and_resumes(moim, staff):
    users = [await moim.user() for _ in range(6)]
    cursor = (await staff.root.query("{ auditLog { eventCursor } }"))["eventCursor"]
    live = await staff.root.subscribe(EVENTS)
    await asyncio.gather(*(staff.admin.do("suspendUser", userId=u.id, reason="x") for u in users))
    events = await live.take(6)
    page = await staff.root.query(
        "{ auditLog { entries(first: 6) { nodes { action targetId } } } }"
    )
    assert [event["entry"] for event in events] == page["entries"]["nodes"][::-1]
    assert await (await staff.root.subscribe(EVENTS, after=cursor)).take(6) == events
    assert (
        await (await staff.root.subscribe(EVENTS, after=events[3]["cursor"])).take(2) == events[4:]
    )
    assert await (await staff.admin.subscribe(EVENTS)).end() == "FORBIDDEN"


async def test_a_super_admin_is_logged_in_other_peoples_spaces_only(room, staff):
    own = (await staff.root.do("createSpace", "space { id }", name="Mine"))["space"]["id"]
    await staff.root.do("updateSpace", spaceId=own, name="Still mine")
    await staff.root.do("muteSpaceMember", memberId=room.staff.member_id, minutes=5)
    await staff.root.do("deleteSpace", spaceId=room.id)
    assert await acts_on(staff.root, own) == []
    assert await acts_on(staff.root, room.id, "action changes { after }") == [
        {"action": "SPACE_OVERRIDDEN", "changes": [{"after": name}]}
        for name in ("muteSpaceMember", "deleteSpace")
    ]


async def test_every_areas_actions_are_in_the_schema(moim):
    shown = await moim.visitor.query('{ __type(name: "AuditAction") { enumValues { name } } }')
    assert sorted(one["name"] for one in shown["enumValues"]) == sorted(
        action for kind in AuditAction.__subclasses__() for action in kind
    )
