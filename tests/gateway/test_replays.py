"""Readers who resume share the work, and each still gets just what is theirs."""

import asyncio
import socket

import pytest

from gateway.streams import durable, hub, rendering, rights
from tests.gateway.test_streams import contents, repeat_last_event
from tests.support.spaces import EVENTS, Room
from tests.support.transports import until

SENDERS = """subscription($spaceId: ID!, $after: String) {
  spaceEvents(spaceId: $spaceId, after: $after) {
    cursor ... on ChatMessagePosted { message { content sender { SENDER } } }
  }
}"""


@pytest.fixture
def no_sweep(monkeypatch):
    """Rights are then read only with events. Name it before the server, or one sweep still runs."""
    monkeypatch.setattr(hub, "_SWEEP_SECONDS", 3_600)
    monkeypatch.setattr("gateway.streams.reader._TRUSTED_SECONDS", 3_600)


@pytest.fixture
def gate(monkeypatch):
    """While it is clear, replays wait, so readers who subscribe in turn are behind together."""
    opened, replay = asyncio.Event(), hub.Hub._replay

    async def held(*args):
        await opened.wait()
        await replay(*args)

    monkeypatch.setattr(hub.Hub, "_replay", held)
    yield opened
    opened.set()


@pytest.fixture
def between_pages(monkeypatch):
    """Runs the next function of this list before each round of a replay."""
    steps, advance = [], durable.advance

    async def stepped(services, stream_id, readers, roster):
        if steps and not readers[0].live and (step := steps.pop(0)):
            await step()
        return await advance(services, stream_id, readers, roster)

    monkeypatch.setattr(durable, "advance", stepped)
    return steps


async def settled(moim):
    while moim.hub._tasks:
        await asyncio.wait(moim.hub._tasks)


async def until_text(stream, last):
    """Each payload, with its errors, up to the message `last`."""
    payloads = []
    while last not in str(payloads[-1:]):
        frame = await stream.frame()
        assert frame["type"] == "next", frame
        payloads.append(frame["payload"])
    return payloads


@pytest.mark.parametrize("sender", ["name", "restrictionReason", "space { viewerMember { id } }"])
async def test_statements_do_not_grow_with_events_or_readers(
    no_sweep, moim, gate, monkeypatch, sender
):
    # Only the larger replay is past these, so the ways that they open must add no statement.
    monkeypatch.setattr(rights, "_SLICE", 20)
    monkeypatch.setattr(rights, "_CROWD", 5)
    room = await Room.create(moim, plan="PREMIUM")
    people = [await room.join() for _ in range(12)]
    query, counts = SENDERS.replace("SENDER", sender), []

    async def replay(streams):
        gate.set()
        for stream in streams:
            await until_text(stream, "the end")
        await settled(moim)
        gate.clear()

    for readers, messages in ((people[:3], 3), (people, 24)):
        cursors = []
        for n in range(messages):
            cursors.append(await room.cursor(room.owner))
            await room.say(readers[n % len(readers)], f"message {n}")
        await room.say(room.owner, "the end")
        streams = [
            await reader.subscribe(query, spaceId=room.id, after=after)
            for reader, after in zip(readers, cursors, strict=False)
        ]
        counts.append(await moim.statements(replay(streams)))
        for stream in streams:
            await stream.close()
        await until(lambda: asyncio.sleep(0, not moim.hub.size()))
    assert counts[0] == counts[1] < 12


async def test_a_page_is_rendered_once_for_all_who_are_behind(moim, room, gate, monkeypatch):
    columns, execute = [], rendering.execute_events

    async def counted(operation, ctx, step, events, limit):
        columns.append(len(events))
        return await execute(operation, ctx, step, events, limit)

    monkeypatch.setattr(rendering, "execute_events", counted)
    people, cursors = [room.participant, room.staff, room.owner], []
    for n in range(3):
        cursors.append(await room.cursor(room.owner))
        await room.say(room.owner, str(n))
    await room.say(room.owner, "psst", whisperTo=room.staff.member_id)
    await room.say(room.owner, "3")
    streams = [await room.watch(*one) for one in zip(people, cursors[::-1], strict=True)]
    gate.set()
    assert contents(await streams[0].take(2)) == ["2", "3"]
    assert contents(await streams[1].take(4)) == ["1", "2", "psst", "3"]
    assert contents(await streams[2].take(5)) == ["0", "1", "2", "psst", "3"]
    assert sorted(columns) == [1, 4]


@pytest.mark.parametrize("sender", ["restrictionReason", "space { viewerMember { id } }"])
async def test_a_shared_replay_gives_each_what_they_would_get_alone(
    moim, room, gate, monkeypatch, sender
):
    monkeypatch.setattr(rights, "_SLICE", 7)
    monkeypatch.setattr(rendering, "_MOST_COST_AT_ONCE", 300)
    monkeypatch.setattr(durable, "_PAGE", 8)
    guest, late, silent = await room.guest(), await room.join(), await room.join()
    people = [room.participant, room.staff, guest, room.owner, late, silent]
    people.append(await moim.user(role="SUPER_ADMIN"))
    for one in (room.participant, late):
        reason = f"About {one.member_id}"
        await room.owner.do("muteSpaceMember", memberId=one.member_id, minutes=1, reason=reason)
    moim.clock.advance(minutes=2)
    party, cursors = await room.party(room.participant, guest), []
    for n, speaker in enumerate(people[:5]):
        cursors.append(await room.cursor(room.owner))
        await room.say(speaker, f"open {n}")
        await room.say(speaker, f"whisper {n}", whisperTo=people[(n + 1) % 5].member_id)
        await room.say(guest, f"party {n}", partyId=party)
        if n == 2:
            await late.do("joinSpaceParty", partyId=party)
    await room.say(room.owner, "the end")
    query = SENDERS.replace("SENDER", sender)
    readers = [(one, after) for one in people for after in (cursors[3], cursors[0])]

    async def resume(reader, after):
        return await reader.subscribe(query, spaceId=room.id, after=after)

    streams = [await resume(*one) for one in readers]
    gate.set()
    together = [await until_text(stream, "the end") for stream in streams]
    assert together == [await until_text(await resume(*one), "the end") for one in readers]

    def private(reader):
        payloads = together[readers.index((reader, cursors[0]))]
        messages = [one["data"]["spaceEvents"].get("message") for one in payloads]
        return [one["content"] for one in messages if one and one["content"][0] in "wp"]

    assert private(room.owner) == ["whisper 2", "whisper 3"]
    assert private(late) == ["whisper 3", "party 3", "whisper 4", "party 4"]
    assert private(silent) == private(people[-1]) == []


async def test_costly_replays_that_share_nothing_take_turns(moim, room, gate, monkeypatch):
    running, together, execute = [], [], rendering.execute_events

    async def counted(operation, *rest):
        running.append(operation)
        together.append(len(running))
        await asyncio.sleep(0)
        try:
            return await execute(operation, *rest)
        finally:
            running.pop()

    monkeypatch.setattr(rendering, "execute_events", counted)
    monkeypatch.setattr(rendering, "_MOST_COST_AT_ONCE", 2_000)
    readers = [await room.join() for _ in range(5)]
    after = await room.cursor(room.owner)
    for n in range(10):
        await room.say(room.owner, f"message {n}")

    most = []
    for more in ("", "members(first: 100) { nodes { id name } }"):
        query = SENDERS.replace("SENDER", f"space {{ viewerMember {{ id }} {more} }}")
        streams = [await one.subscribe(query, spaceId=room.id, after=after) for one in readers]
        gate.set()
        for stream in streams:
            assert len(await until_text(stream, "message 9")) == 10
        await settled(moim)
        gate.clear()
        most.append(max(together))
        together.clear()
    assert most == [4, 1]


async def test_many_readers_resume_at_once_on_two_connections(start):
    room = await Room.create(await start(pool_size=2, requests_per_minute=10_000))
    after = await room.cursor(room.owner)
    await room.say(room.owner, "old")
    await repeat_last_event(room, 119)
    await room.say(room.owner, "new")
    streams = await asyncio.gather(*(room.watch(room.owner, after) for _ in range(40)))
    first, *others = await asyncio.gather(*(stream.take(121) for stream in streams))
    assert contents(first) == ["old"] * 120 + ["new"]
    assert len({event["cursor"] for event in first}) == 121
    assert others == [first] * 39


@pytest.mark.parametrize("crowd", [1, 50])
async def test_a_right_lost_during_a_replay_ends_it_for_that_reader_alone(
    no_sweep, room, gate, between_pages, monkeypatch, crowd
):
    monkeypatch.setattr(durable, "_PAGE", 3)
    monkeypatch.setattr(rights, "_CROWD", crowd)
    leaving, kicked = await room.join(), await room.join()
    after = await room.cursor(room.owner)
    for text in "abcde":
        await room.say(room.owner, text)

    async def lose_rights():
        await leaving.do("signOut")
        await room.staff.do("kickSpaceMember", memberId=kicked.member_id)
        await room.say(room.owner, "secret")

    between_pages += [None, lose_rights]
    streams = [await room.watch(one, after) for one in (leaving, kicked, room.participant)]
    gate.set()
    assert contents(await streams[0].take(3)) == list("abc")
    assert await streams[0].end() == "UNAUTHENTICATED"
    assert contents(await streams[1].take(5)) == list("abcde")
    assert (await streams[1].next())["__typename"] == "SpaceMemberKicked"
    assert await streams[1].end() == "FORBIDDEN"
    events = await streams[2].take(7)
    assert contents([*events[:5], events[6]]) == [*"abcde", "secret"]


async def test_text_deleted_between_two_replays_is_not_shown_again(room):
    after = await room.cursor(room.owner)
    message = await room.say(room.participant, "regretted")
    assert contents(await (await room.watch(room.staff, after)).take(1)) == ["regretted"]
    await room.owner.do("deleteChatMessage", messageId=message)
    assert contents(await (await room.watch(room.staff, after)).take(1)) == [None]


async def test_a_replay_that_waits_holds_up_no_live_reader(room, between_pages):
    after = await room.cursor(room.owner)
    await room.say(room.owner, "old")
    live, done = await room.watch(room.staff), asyncio.Event()
    between_pages.append(done.wait)
    behind = await room.watch(room.participant, after)
    await room.say(room.owner, "new")
    try:
        assert contents(await live.take(1)) == ["new"]
    finally:
        done.set()
    assert contents(await behind.take(2)) == ["old", "new"]


async def test_pages_with_nothing_for_a_reader_do_not_stall_their_replay(room, monkeypatch):
    monkeypatch.setattr(durable, "_PAGE", 2)
    after = await room.cursor(room.participant)
    for _ in range(5):
        await room.say(room.owner, "psst", whisperTo=room.staff.member_id)
    await room.say(room.owner, "open")
    stream = await room.participant.subscribe(EVENTS, spaceId=room.id, after=after)
    assert contents(await stream.take(1)) == ["open"]


async def test_a_reader_who_stops_reading_is_sent_no_more_and_stalls_nobody(
    moim, room, gate, monkeypatch
):
    # Each page is small enough to be sent at once. All are more than the socket's buffers hold.
    monkeypatch.setattr(durable, "_PAGE", 1)
    wide = EVENTS.replace("id type content", " ".join(f"c{n}: content" for n in range(10)), 1)
    variables = {"spaceId": room.id, "after": await room.cursor(room.owner)}
    await room.say(room.owner, "가" * 2000)
    await repeat_last_event(room, 199)
    raw = socket.socket()
    raw.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
    raw.connect(("127.0.0.1", int(moim.url.rpartition(":")[2])))
    slow = await (await room.owner.socket(sock=raw)).subscribe(wide, variables)
    quick = await room.watch(room.staff, variables["after"])
    slow.socket.connection.transport.pause_reading()
    gate.set()
    cursors = [event["cursor"] for event in await quick.take(200)]
    await settled(moim)
    assert [reader.live for reader in moim.hub._readers()] == [False, True]
    slow.socket.connection.transport.resume_reading()
    assert [event["cursor"] for event in await slow.take(200)] == cursors
