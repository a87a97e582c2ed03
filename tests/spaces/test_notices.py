"""Deleting an account takes its name out of the server's notices, and nobody else's."""

from uuid import uuid4

import pytest

from core.ids import global_id
from datasources.migrations import migrate, migrating
from resolvers.spaces import roles
from tests.support.database import empty_database

NOTICE = "notice { kind params { name value } }"


def handed_to(name):
    return {"kind": "OWNER_CHANGED", "params": [{"name": "name", "value": name}]}


async def erase(admin, user_id):
    await admin.do("deleteUser", userId=user_id, reason="Asked for it")


@pytest.mark.parametrize("wording", ["{name} now owns this space.", "새 방장은 {name} 님입니다."])
async def test_a_name_goes_whatever_the_wording_and_the_names(room, moim, monkeypatch, wording):
    monkeypatch.setattr(roles, "_NEW_OWNER", wording)
    ann, namesake, longer = [await room.join(name) for name in ("Ann", "Ann", "Ann {name} %")]
    admin = await moim.user(role="SUPER_ADMIN")
    for heir in (ann, namesake, longer):
        await admin.do("transferSpaceOwnership", memberId=heir.member_id)
    await ann.do("updateProfile", displayName="owns")
    for heir in (ann, room.owner):
        await admin.do("transferSpaceOwnership", memberId=heir.member_id)
    await room.say(room.staff, lookalike := wording.format(name="Ann"))

    def said(*names):
        return [*(wording.format(name=name) for name in names), lookalike]

    assert await room.texts(room.staff) == said("Ann", "Ann", "Ann {name} %", "owns", "Owner")
    monkeypatch.setattr(roles, "_NEW_OWNER", "A later release greets {name}.")
    await erase(admin, ann.id)
    gone = "Deleted user"
    assert await room.texts(room.staff) == said(gone, "Ann", "Ann {name} %", gone, "Owner")
    notices = [one["notice"] for one in await room.nodes(room.staff, "messages", NOTICE)]
    assert notices == [*map(handed_to, (gone, "Ann", "Ann {name} %", gone, "Owner")), None]


async def test_a_name_goes_from_the_log_of_a_deleted_notice(room, moim):
    ann, admin = await room.join("Ann"), await moim.user(role="SUPER_ADMIN")
    for heir in (ann, room.owner):
        await admin.do("transferSpaceOwnership", memberId=heir.member_id)
    notice, _ = await room.nodes(room.owner, "messages", "id")
    await room.owner.do("deleteChatMessage", messageId=notice["id"])
    notices = [one["notice"] for one in await room.nodes(room.owner, "messages", NOTICE)]
    assert notices == [None, handed_to("Owner")]
    await erase(admin, ann.id)
    newest, *_ = await room.nodes(room.owner, "log", "messageText")
    assert newest == {"messageText": "Deleted user now owns this space."}
    await room.owner.do("deleteSpace", spaceId=room.id)


async def released_handover(db, space, user, name):
    """The rows that release 0.1.0 stored, after a member's message that reads the same."""
    await db.execute(
        "INSERT INTO audit_log (id, area, scope_id, action, target_id, details, created_at)"
        " VALUES ($1, 'spaces', $2, 'OWNERSHIP_TRANSFERRED', $3, '{}', now())",
        *(uuid4(), space, user),
    )
    for kind, sender_kind in (("MESSAGE", "USER"), ("SYSTEM", "SYSTEM")):
        await db.execute(
            "INSERT INTO chat_messages (id, space_id, position, number, type, content,"
            " sender_name, sender_kind, created_at)"
            " SELECT $1, $2, count(*) + 1, count(*) + 1, $3, $4, 'Moim', $5, now()"
            " FROM chat_messages WHERE space_id = $2",
            *(uuid4(), space, kind, f"{name} now owns this space.", sender_kind),
        )
    await db.execute(
        "INSERT INTO streams (id, head, pruned_through) VALUES ($1, 2, 0)"
        " ON CONFLICT (id) DO UPDATE SET head = streams.head + 2",
        space,
    )


async def test_a_name_goes_from_the_notices_that_release_0_1_0_stored(servers, start):
    url, gone = await empty_database(servers.database_url), "Deleted user"
    ann, namesake, deleted, first, second = (uuid4() for _ in range(5))
    async with migrating(url) as migration:
        await migration.upgrade(revision="0007")
        await migration.db.executemany(
            "INSERT INTO users (id, kind, display_name, status, plan, created_at)"
            " VALUES ($1, 'ACCOUNT', $2, $3, 'FREE', now())",
            [(ann, "Renamed", "ACTIVE"), (namesake, "Ann", "ACTIVE"), (deleted, gone, "DELETED")],
        )
        await migration.db.executemany(
            "INSERT INTO spaces (id, name, invite_only, invite_code, allow_guests, peak_present,"
            " created_at) VALUES ($1, 'Room', FALSE, $2, FALSE, 0, now())",
            [(first, "A"), (second, "B")],
        )
        for handover in [
            (first, deleted, gone),
            (second, ann, "Ann"),
            (first, ann, "Ann"),
            (first, namesake, "Ann"),
            (second, namesake, "Ann"),
            (first, ann, "Anna"),
        ]:
            await released_handover(migration.db, *handover)
    await migrate(url)
    admin = await (await start(database_url=url)).user(role="SUPER_ADMIN")

    async def names(space, kind="SYSTEM"):
        select = f"messages(first: 9, type: {kind}) {{ nodes {{ content {NOTICE} }} }}"
        found = await admin.query(f'{{ space(id: "{global_id("Space", space)}") {{ {select} }} }}')
        texts = [one["content"] for one in found["messages"]["nodes"]]
        named = [text.removesuffix(" now owns this space.") for text in texts]
        notices = [handed_to(name) if kind == "SYSTEM" else None for name in named]
        assert [one["notice"] for one in found["messages"]["nodes"]] == notices
        return named

    assert await names(first) == [gone, "Ann", "Ann", "Anna"]
    await erase(admin, global_id("User", ann))
    assert await names(first) == [gone, gone, "Ann", gone]
    assert await names(second) == [gone, "Ann"]
    assert await names(first, "MESSAGE") == [gone, "Ann", "Ann", "Anna"]
