"""Deletions that take many batches. With a batch of two rows, a small group is a large one."""

import asyncio
from itertools import pairwise
from uuid import uuid4

import pytest

from core.ids import global_id
from datasources.migrations import migrate, migrating
from resolvers import deleting
from resolvers.admin import erasing
from tests.admin.helpers import NODE, WHO, guide_with, key, review, tables_holding
from tests.cohorts.helpers import Club
from tests.support.database import empty_database
from tests.support.files import picture, send_file, upload_image
from tests.support.spaces import Room
from tests.writings.helpers import new_class, read, write

MESSAGES = "id content senderName deletedAt"
PLACE = """query($id: ID!) { place(id: $id) {
  reviews { totalCount nodes { body } } visits { totalCount } photos { totalCount } } }"""


@pytest.fixture
async def moim(start):
    moim = await start(deletion_batch_rows=2, deletion_batch_groups=2)
    yield moim
    await moim.run_queued()
    assert not await moim.database.fetch("SELECT FROM deletions")


async def gone(client, *ids):
    return {(await client.send(NODE, {"id": id})).codes[0] for id in ids} == {"NOT_FOUND"}


async def test_a_space_is_gone_at_once_and_its_guests_with_it(moim, room):
    mark, root = uuid4().hex, await moim.user(role="SUPER_ADMIN")
    guests = [await room.guest(mark) for _ in range(5)]
    party = await room.party(room.staff, room.participant)
    said = [await room.say(one, mark) for one in guests]
    other = await Room.create(moim, allowGuests=True)
    stranger = await other.guest()
    streams = [await room.watch(one) for one in (room.staff, guests[0], guests[-1])]

    await room.owner.do("deleteSpace", spaceId=room.id)
    assert "chat_messages" in await tables_holding(moim, mark)
    for reader in (room.owner, root):
        assert await gone(reader, room.id, party, room.staff.member_id, *said)
    for stream in streams:
        assert (await stream.next())["__typename"] == "SpaceDeleted"
        assert await stream.end() == "NOT_FOUND"
    assert await room.staff.query("{ viewer { spaces { totalCount nodes { id } } } }") == {
        "spaces": {"totalCount": 0, "nodes": []}
    }
    owned = f'{{ groups(ownerId: "{room.owner.id}") {{ totalCount }} }}'
    assert await root.query(owned) == {"totalCount": 0}
    late = await room.staff.attempt("sendChatMessage", spaceId=room.id, content=mark)
    assert late.outcome == "NOT_FOUND"
    for guest in guests:
        assert (await guest.send(WHO)).codes == ["UNAUTHENTICATED"]
        assert (await send_file(guest, picture())).status_code == 401
    # Neither its owner nor a member has to wait for it.
    for person in (room.owner, room.participant):
        assert (await person.do("deleteAccount", "deleted", userId=person.id))["deleted"]

    assert (await moim.run_queued()).count(deleting.FINISH_ROWS) > 3
    assert await tables_holding(moim, mark) == set()
    assert await tables_holding(moim, str(key(room.id))) <= {"audit_log", "events", "streams"}
    assert await other.say(stranger, "Still here")


async def test_a_guide_is_gone_at_once_for_the_public_too(moim):
    mark, member = uuid4().hex, await moim.user()
    guide, photo = await guide_with(moim, member), await upload_image(member)
    written = [await review(member, guide, mark, photoIds=[photo]) for _ in range(4)]
    await guide.owner.do("deleteGuide", guideId=guide.id)
    assert await tables_holding(moim, mark) == {"reviews"}
    assert await gone(member, guide.id, guide.place, member.guide_member_id, *written)
    assert (await moim.visitor.send(PLACE, {"id": guide.place})).codes == ["NOT_FOUND"]
    await moim.run_queued()
    await moim.run_scheduled("sweep-files")
    assert await tables_holding(moim, mark) == set()
    assert not await moim.database.fetch("SELECT FROM files WHERE id = $1", key(photo))


async def test_an_account_reads_the_same_before_and_after_its_batches(moim, room):
    mark = uuid4().hex[:12]
    me, rooms = await room.join(mark), [room, await Room.create(moim), await Room.create(moim)]
    guide = await guide_with(moim, me)
    photo, visit = await upload_image(me), {"visitedAt": "2026-01-01T00:00:00Z"}
    for one in rooms:
        await me.do("joinSpace", spaceId=one.id)
        for _ in range(3):
            await one.say(me, mark)
        await one.say(one.owner, "kept")
        await review(me, guide, mark, photoIds=[photo], newVisit=visit)
    await review(guide.owner, guide, "kept", tier="S")

    async def seen():
        chats = [await one.nodes(one.owner, "messages", MESSAGES) for one in rooms]
        return chats, await guide.owner.query(PLACE, id=guide.place)

    assert (await me.do("deleteAccount", "deleted", userId=me.id))["deleted"]
    assert await tables_holding(moim, mark) == {"chat_messages", "reviews"}
    assert (await me.send(WHO)).codes == ["UNAUTHENTICATED"]
    chats, place = at_once = await seen()
    for chat in chats:
        shown = [(one["content"], one["senderName"], bool(one["deletedAt"])) for one in chat]
        assert shown == [*[(None, "Deleted user", True)] * 3, ("kept", "Owner", False)]
    assert place["reviews"] == {"totalCount": 1, "nodes": [{"body": "kept"}]}
    assert place["visits"] == place["photos"] == {"totalCount": 0}

    # The queue has lost its task, as when that failed too often.
    await moim.database.fetch("DELETE FROM pgqueuer")
    moim.clock.advance(minutes=11)
    for _ in range(2):
        await moim.run_scheduled("resume-deletions")
    await asyncio.gather(*(erasing.finish(moim.services, key(me.id)) for _ in range(2)))
    await moim.run_queued()
    assert await seen() == at_once
    assert await tables_holding(moim, mark) == set()
    assert not await moim.database.fetch(
        "SELECT FROM space_members WHERE user_id = $1 AND left_at IS NULL", key(me.id)
    )
    recount = await guide.owner.do("recomputePlaceStats", "correctedCount", guideId=guide.id)
    assert recount["correctedCount"] == 0


async def test_the_log_shows_no_text_of_a_deleted_account_before_its_batch(moim, room):
    mark, me = uuid4().hex, await room.join("Leaver")
    for _ in range(3):
        last = await room.say(me, mark)
    for message in (await room.say(room.participant, "kept"), last):
        await room.owner.do("deleteChatMessage", messageId=message)

    async def texts():
        return [one["messageText"] for one in await room.nodes(room.owner, "log", "messageText")]

    assert (await texts())[:2] == [mark, "kept"]
    await me.do("deleteAccount", userId=me.id)
    assert await tables_holding(moim, mark) == {"chat_messages"}
    at_once = await texts()
    assert at_once[:2] == ["", "kept"]
    await moim.run_queued()
    assert await texts() == at_once


async def test_what_an_area_has_never_heard_of_goes_in_batches_too(moim, room):
    """As an extra area's tables: one without an id, a thread, and a key that is set to null."""
    for statement in (
        """CREATE TABLE polls (id uuid PRIMARY KEY,
           space_id uuid REFERENCES spaces ON DELETE CASCADE,
           reply_to uuid REFERENCES polls ON DELETE CASCADE)""",
        "CREATE TABLE votes (poll_id uuid REFERENCES polls ON DELETE CASCADE)",
        "CREATE TABLE pins (poll_id uuid REFERENCES polls ON DELETE SET NULL)",
    ):
        await moim.database.fetch(statement)
    try:
        poll, count = uuid4(), "SELECT count(poll_id) FROM (TABLE votes UNION ALL TABLE pins) t"
        await moim.database.fetch("INSERT INTO polls VALUES ($1, $2, $1)", poll, key(room.id))
        for table in ("votes", "pins"):
            await moim.database.fetch(
                f"INSERT INTO {table} SELECT $1 FROM generate_series(1, 5)", poll
            )
        await room.owner.do("deleteSpace", spaceId=room.id)
        left = [10]
        while pending := await moim.database.fetch("SELECT id FROM deletions"):
            await deleting.finish_rows(moim.services, pending[0][0])
            left.append((await moim.database.fetch(count))[0][0])
        assert left[-1] == 0
        assert max(before - after for before, after in pairwise(left)) <= 2
        assert len(await moim.database.fetch("TABLE pins")) == 5
    finally:
        await moim.database.fetch("DROP TABLE votes, pins, polls")


async def test_a_team_and_a_student_are_gone_at_once(moim):
    mark, parent = uuid4().hex, await moim.user()
    team = await new_class(await moim.user())
    erased, child = await team.child("민준"), await team.child("서아")
    await team.link(child, parent)
    work = [
        [(await write(one, f"<p>{mark}</p>", team.topic, publish=True))["id"] for _ in range(3)]
        for one in (erased, child)
    ]
    await moim.database.fetch("DELETE FROM pgqueuer")  # Their analyses.
    for mutation in ("removeStudent", "eraseStudent"):
        await team.teacher.do(mutation, studentId=erased.id)
    assert await gone(team.teacher, erased.id, *work[0])
    counts = await read(team.teacher, team.id, "writings { totalCount }")
    assert counts == {"writings": {"totalCount": 3}}
    await team.teacher.do("deleteTeam", teamId=team.id)
    assert await tables_holding(moim, mark) == {"writings"}
    assert await gone(parent, team.id, team.topic, child.id, *work[1])
    assert (await child.send(WHO)).codes == ["UNAUTHENTICATED"]
    assert (await team.try_sign_in("서아")).outcome == "SIGN_IN_FAILED"
    await moim.run_queued()
    assert await tables_holding(moim, mark) == set()
    assert await tables_holding(moim, str(key(team.id))) <= {"audit_log", "events", "streams"}


async def test_a_cohort_and_a_participant_are_gone_at_once(moim):
    mark, club = uuid4().hex, await Club.create(moim)
    me, friend, third = await club.people("Me", "Friend", "Third")
    me.id = (await me.query(WHO))["user"]["id"]
    kept = await club.write(friend, me, "kept")
    sent = [(await club.write(me, friend, mark))["id"] for _ in range(5)]
    assert (await me.do("deleteAccount", "deleted", userId=me.id))["deleted"]
    assert await tables_holding(moim, mark) == {"direct_messages"}
    assert await gone(friend, *sent)
    talk = "unreadCount lastMessage { content } messages { totalCount }"
    assert await read(friend, kept["conversation"]["id"], talk) == {
        "unreadCount": 0,
        "lastMessage": {"content": "kept"},
        "messages": {"totalCount": 1},
    }
    await moim.run_queued()
    assert await tables_holding(moim, mark) == set()

    for _ in range(3):
        await club.write(friend, third, mark)
    await club.root.do("deleteCohort", cohortId=club.id)
    assert await gone(club.root, club.id, friend.seat)
    assert (await third.send(WHO)).codes == ["UNAUTHENTICATED"]
    assert (await Club.create(moim, accessCode=club.code)).code == club.code
    await moim.run_queued()
    assert await tables_holding(moim, mark) == set()


async def test_a_small_group_is_wholly_gone_when_the_mutation_returns(start):
    moim = await start()
    room, mark = await Room.create(moim, allowGuests=True), uuid4().hex
    guest = await room.guest(mark)
    await room.say(guest, mark, partyId=await room.party(guest))
    await room.owner.do("deleteSpace", spaceId=room.id)
    assert await tables_holding(moim, mark) == set()
    assert (await send_file(guest, picture())).status_code == 401
    assert await moim.run_queued() == [deleting.ERASE_GUESTS]
    assert await tables_holding(moim, str(key(room.id))) <= {"audit_log", "events", "streams"}


async def test_guests_whom_release_0_1_0_left_behind_are_erased(servers, start):
    url, (member, orphan, space) = (
        await empty_database(servers.database_url),
        [uuid4() for _ in range(3)],
    )
    async with migrating(url) as migration:
        await migration.upgrade(revision="0007")
        await migration.db.execute(
            f"""
            INSERT INTO users (id, kind, display_name, plan, created_at) VALUES
                ('{member}', 'GUEST', 'Member', 'FREE', now()),
                ('{orphan}', 'GUEST', 'Orphan', 'FREE', now());
            INSERT INTO access_tokens (id, user_id, digest, scope_id, created_at, expires_at)
                SELECT id, id, sha256(display_name::bytea), '{space}', now(), now() + '1 day'
                FROM users;
            INSERT INTO spaces (id, name, invite_only, invite_code, allow_guests, peak_present,
                created_at) VALUES ('{space}', 'Room', FALSE, 'A', TRUE, 0, now());
            INSERT INTO space_members (id, space_id, user_id, role, joined_at, banned, party_since)
                VALUES ('{member}', '{space}', '{member}', 'PARTICIPANT', now(), FALSE, 0)
            """
        )
    await migrate(url)
    moim = await start(database_url=url)
    assert await moim.client("Member").query(WHO)
    assert (await moim.client("Orphan").send(WHO)).codes == ["UNAUTHENTICATED"]
    await moim.run_scheduled("resume-deletions")
    await moim.run_queued()
    assert await tables_holding(moim, str(orphan)) == {"users"}
    root = await moim.user(role="SUPER_ADMIN")
    await root.do("deleteSpace", spaceId=global_id("Space", space))
    assert (await moim.client("Member").send(WHO)).codes == ["UNAUTHENTICATED"]
