"""Readers of one event share work only where their rights give the same result."""

import asyncio

import pytest

from gateway.streams import hub, rendering

MUTES = """subscription($spaceId: ID!, $full: Boolean! = true) { spaceEvents(spaceId: $spaceId) {
    ... on ChatMessagePosted { message { content sender @include(if: $full) { SENDER } } }
} }"""


@pytest.fixture(autouse=True)
def no_sweep(monkeypatch):
    """Its statements would be counted too."""
    monkeypatch.setattr(hub, "_SWEEP_SECONDS", 3_600)


@pytest.fixture
def runs(monkeypatch):
    found, execute = [], rendering.execute_events

    async def counted(operation, *rest):
        found.append(operation)
        return await execute(operation, *rest)

    monkeypatch.setattr(rendering, "execute_events", counted)
    return found


async def settled(moim):
    while moim.hub._tasks:
        await asyncio.wait(moim.hub._tasks)


@pytest.mark.parametrize(
    "fields", ["name role", "name restrictionReason space { viewerMember { id } }"]
)
async def test_an_events_statements_do_not_grow_with_its_readers(moim, room, fields):
    query, streams, counts = MUTES.replace("SENDER", fields), [], []

    async def one_message():
        await room.say(room.owner, "hello")
        for stream in streams:
            while not (await stream.frame())["payload"]["data"]["spaceEvents"]:
                pass  # Someone joined.
        await settled(moim)

    for more in (3, 25):
        readers = [await room.join() for _ in range(more)]
        streams += [await reader.subscribe(query, spaceId=room.id) for reader in readers]
        await one_message()
        counts.append(await moim.statements(one_message()))
    assert counts[0] == counts[1]


async def test_readers_with_the_same_rights_share_one_run(moim, room, runs):
    query = MUTES.replace("SENDER", "restrictionReason")
    others = [await room.join() for _ in range(4)]
    await room.owner.do(
        "muteSpaceMember", memberId=room.participant.member_id, minutes=1, reason="Private"
    )
    moim.clock.advance(minutes=2)
    readers = [others[0], room.staff, *others[1:], room.owner, room.participant]
    streams = [await reader.subscribe(query, spaceId=room.id) for reader in readers]
    await room.say(room.participant, "hello")

    payloads = [(await stream.frame())["payload"] for stream in streams]
    denied = [reader for reader, one in zip(readers, payloads, strict=True) if "errors" in one]
    assert denied == others
    assert len(runs) == 2


async def test_what_depends_on_the_reader_or_their_variables_is_not_shared(room):
    query = MUTES.replace("SENDER", "space { viewerMember { id } }")
    readers = [room.owner, room.staff, room.participant]
    streams = [await reader.subscribe(query, spaceId=room.id) for reader in readers]
    plain = MUTES.replace("SENDER", "name")
    long, short = [
        await room.staff.subscribe(plain, spaceId=room.id, full=f) for f in (True, False)
    ]
    await room.say(room.owner, "hello")

    for reader, stream in zip(readers, streams, strict=True):
        sender = (await stream.next())["message"]["sender"]
        assert sender["space"]["viewerMember"]["id"] == reader.member_id
    assert await long.next() == {"message": {"content": "hello", "sender": {"name": "Owner"}}}
    assert await short.next() == {"message": {"content": "hello"}}
