"""A committed event is never lost, and a client resumes from a cursor."""

import asyncio
import socket
from contextlib import suppress

from core.ids import split_id
from datasources import outbox
from datasources.spaces.events import SpaceUpdated
from gateway.jobs import prune
from gateway.streams import durable
from resolvers.context import as_operator
from tests.support.spaces import EVENTS, Room
from tests.support.transports import until


def contents(events):
    return [event["message"]["content"] for event in events]


async def repeat_last_event(room, times):
    """Quicker than as many mutations."""
    stream_id = split_id(room.id)[1]
    async with as_operator(room.moim.services) as ctx:
        (span,) = await outbox.spans(ctx.db, [stream_id])
        (event,) = await outbox.read(ctx.db, stream_id, span.head - 1, 1)
        for _ in range(times):
            await ctx.emit(stream_id, event)


async def test_a_stream_resumes_after_any_cursor_on_any_server(start, room):
    await room.say(room.owner, "before")
    stream = await room.watch(room.participant)
    for text in "abc":
        await room.say(room.owner, text)
    events = await stream.take(3)
    assert contents(events) == ["a", "b", "c"]
    elsewhere = room.participant.at(await start())
    resumed = [await room.watch(elsewhere, event["cursor"]) for event in events]
    await room.say(room.owner, "d")
    for stream, expected in zip(resumed, ("bcd", "cd", "d"), strict=True):
        assert contents(await stream.take(len(expected))) == list(expected)


async def test_history_and_event_cursor_leave_no_gap_and_no_overlap(start, room):
    writers = [room.owner, room.staff.at(await start())]

    async def write(client):
        for n in range(12):
            await room.say(client, f"{client.name} {n}")

    async def look():
        select = "eventCursor messages(last: 100, type: MESSAGE) { nodes { content } }"
        return [await room.read(room.participant, select) for _ in range(10)]

    views, *_ = await asyncio.gather(look(), *map(write, writers))
    everything = (await look())[0]["messages"]["nodes"]
    assert len(everything) == 24
    await room.say(room.owner, "end")
    for view in views:
        history = [message["content"] for message in view["messages"]["nodes"]]
        stream = await room.watch(room.participant, view["eventCursor"])
        rest = contents(await stream.take(25 - len(history)))
        assert history + rest == [*(message["content"] for message in everything), "end"]


async def test_a_slow_commit_is_not_overtaken_and_a_rollback_leaves_no_hole(moim, room):
    async def someone_waits():
        return await moim.database.fetch("SELECT FROM pg_locks WHERE NOT granted")

    stream = await room.watch(room.participant)
    for commits in (True, False):
        with suppress(LookupError):
            async with as_operator(moim.services) as ctx:
                await ctx.emit(split_id(room.id)[1], SpaceUpdated())
                await outbox.spans(ctx.db, [split_id(room.id)[1]])  # This sends the event.
                later = asyncio.create_task(room.say(room.owner, "later"))
                await until(someone_waits)
                if not commits:
                    raise LookupError
        await later
    kinds = [event["__typename"] for event in await stream.take(3)]
    assert kinds == ["SpaceUpdated", "ChatMessagePosted", "ChatMessagePosted"]


async def test_a_cursor_belongs_to_one_stream(moim, room):
    other = await Room.create(moim)
    own = await room.cursor(room.owner)
    for cursor in (await other.cursor(other.owner), "", "1", "커서", own[::-1], own[:-2]):
        assert await (await room.watch(room.owner, cursor)).end() == "BAD_USER_INPUT"


async def test_events_are_kept_seven_days(moim, room):
    old = await room.cursor(room.participant)
    await room.say(room.owner, "old")
    edge = await room.cursor(room.participant)
    moim.clock.advance(days=7)
    await room.say(room.owner, "new")
    await prune(moim.services)
    assert contents(await (await room.watch(room.participant, old)).take(2)) == ["old", "new"]

    moim.clock.advance(seconds=1)
    await prune(moim.services)
    assert await (await room.watch(room.participant, old)).end() == "CURSOR_EXPIRED"
    assert contents(await (await room.watch(room.participant, edge)).take(1)) == ["new"]

    moim.clock.advance(days=6, hours=23)
    fresh = await room.join()
    moim.clock.advance(days=8)
    await prune(moim.services)
    stream = await room.watch(fresh, await room.cursor(fresh))
    await room.say(fresh, "after a quiet week")
    assert contents(await stream.take(1)) == ["after a quiet week"]


async def test_events_pruned_during_a_replay_end_it(moim, room, monkeypatch):
    after = await room.cursor(room.participant)
    await room.say(room.owner, "missed")
    moim.clock.advance(days=8)
    place = durable.place

    async def place_then_prune(*args):
        await place(*args)
        await prune(moim.services)

    monkeypatch.setattr(durable, "place", place_then_prune)
    assert await (await room.watch(room.participant, after)).end() == "CURSOR_EXPIRED"


async def test_a_long_replay_goes_at_its_readers_pace_and_joins_the_live_stream(start):
    room = await Room.create(await start(stream_buffer_bytes=1_000))
    after = await room.cursor(room.owner)
    await room.say(room.owner, "old")
    await repeat_last_event(room, 249)
    stream = await room.watch(room.owner, after)
    await room.say(room.owner, "new")
    events = await stream.take(251)
    assert contents(events) == ["old"] * 250 + ["new"]
    assert len({event["cursor"] for event in events}) == 251
    await room.say(room.owner, "live")
    assert contents(await stream.take(1)) == ["live"]


async def test_a_slow_reader_is_told_to_resume_and_loses_nothing(start):
    room = await Room.create(await start(stream_buffer_bytes=100_000))
    copies = " ".join(f"c{n}: content" for n in range(25))
    wide = EVENTS.replace("id type content", copies, 1)
    raw = socket.socket()
    raw.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
    raw.connect(("127.0.0.1", int(room.moim.url.rpartition(":")[2])))
    slow = await (await room.owner.socket(sock=raw)).subscribe(wide, {"spaceId": room.id})
    quick = await room.watch(room.owner)
    slow.socket.connection.transport.pause_reading()

    # 24 MB in all, which is more than the system's socket buffers hold.
    await room.say(room.owner, "가" * 2000)
    cursors = [(await quick.next())["cursor"]]
    for _ in range(16):
        await repeat_last_event(room, 10)
        cursors += [event["cursor"] for event in await quick.take(10)]

    slow.socket.connection.transport.resume_reading()
    seen = []
    while (frame := await slow.frame())["type"] == "next":
        seen.append(frame["payload"]["data"]["spaceEvents"]["cursor"])
    assert (
        frame["payload"][0]["extensions"].items() >= {"code": "UNAVAILABLE", "resume": True}.items()
    )
    rest = await (await room.watch(room.owner, seen[-1])).take(len(cursors) - len(seen))
    assert seen + [event["cursor"] for event in rest] == cursors


async def test_a_stopping_server_tells_its_readers_to_resume(moim, room):
    stream = await room.watch(room.participant)
    moim.hub.dismiss()
    assert (await stream.frame())["payload"][0]["extensions"].items() >= {
        "code": "UNAVAILABLE",
        "resume": True,
    }.items()


async def test_an_event_takes_as_many_statements_for_many_readers_as_for_two(start, monkeypatch):
    monkeypatch.setattr("gateway.streams.hub._SWEEP_SECONDS", 3600)
    room = await Room.create(await start(), plan="PREMIUM")
    streams, counts = [], []

    async def deliver():
        await room.say(room.owner, "hello")
        for stream in streams:
            assert contents(await stream.take(1)) == ["hello"]

    async def idle():
        return not room.moim.hub._tasks

    people = [await room.join() for _ in range(12)]
    for group in (people[:2], people[2:]):
        streams += [await room.watch(client) for client in group]
        await until(idle)
        counts.append(await room.moim.statements(deliver()))
    assert counts[0] == counts[1]
