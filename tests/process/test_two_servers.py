"""Separate server processes on one Postgres and one Redis."""

import asyncio
import random

import asyncpg
import httpx2
import pytest

from tests.support.processes import kill, until
from tests.support.spaces import Room

pytestmark = pytest.mark.timeout(300)

SENDERS, EACH = 8, 20
PAGE = """
query($id: ID!, $after: String) {
  space(id: $id) {
    messages(first: 100, after: $after) { nodes { id content } pageInfo { hasNextPage endCursor } }
  }
}
"""
# Holds up a COMMIT that the server has already sent.
SLOW_COMMIT = """
CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
CREATE CONSTRAINT TRIGGER hold AFTER INSERT ON chat_messages INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION hold();
SELECT pg_advisory_lock(1);
"""
HELD = """
SELECT count(*) FROM pg_stat_activity
WHERE datname = current_database() AND wait_event = 'advisory' AND query = 'COMMIT'
"""


@pytest.fixture
async def pair(run, external):
    """Two servers that start together on an empty database."""
    return [run("serve", "--port", 0, "--no-jobs", env=external) for _ in range(2)]


@pytest.fixture
async def room(pair, external, start):
    """Its people are made by a third server, which sends no messages."""
    for server in pair:
        await server.endpoint()
    return await Room.create(
        await start(database_url=external["MOIM_DATABASE_URL"], secret_key=None)
    )


async def history(client, room):
    messages, page = [], {"hasNextPage": True, "endCursor": None}
    while page["hasNextPage"]:
        found = (await client.query(PAGE, id=room.id, after=page["endCursor"]))["messages"]
        messages, page = messages + found["nodes"], found["pageInfo"]
    return [(message["id"], message["content"]) for message in messages]


async def test_two_servers_act_as_one(pair, room, external, tmp_path):
    await every_message_arrives_once_and_in_order(pair, room)
    assert [server.stderr for server in pair] == ["", ""]
    assert list(tmp_path.iterdir()) == []  # With both URLs, no data folder is made.
    await a_retry_after_a_crash_has_no_effect(pair, await Room.create(room.moim), external)


async def every_message_arrives_once_and_in_order(pair, room):
    endpoints = [await server.endpoint() for server in pair]
    senders = [await room.join(f"Sender {number}") for number in range(SENDERS)]
    start = await room.cursor(room.owner)
    chance = random.Random(1)

    async def send(number, sender):
        sent = []
        for turn in range(EACH):
            content = f"{number}:{turn}"
            sent.append(
                (await room.say(sender.at(endpoints[(number + turn) % 2]), content), content)
            )
        return sent

    async def read(most_at_once):
        received, cursor = [], start
        while left := SENDERS * EACH - len(received):
            stream = await room.watch(room.owner.at(chance.choice(endpoints)), cursor)
            events = await stream.take(min(left, most_at_once()))
            received += [(e["message"]["id"], e["message"]["content"]) for e in events]
            cursor = events[-1]["cursor"]
            stream.socket.connection.transport.abort()
        return received, cursor

    (dropping, cursor), (steady, _), *sent = await asyncio.gather(
        read(lambda: chance.randint(1, 12)),
        read(lambda: SENDERS * EACH),
        *(send(number, sender) for number, sender in enumerate(senders)),
    )

    for own in sent:
        assert [message for message in dropping if message in own] == own
    assert dropping == steady == await history(room.owner, room)
    # Nothing is left over: the next event is the next message, sent through the other server.
    stream = await room.watch(room.owner.at(endpoints[0]), cursor)
    last = await room.say(room.owner.at(endpoints[1]), "Last")
    assert (await stream.next())["message"]["id"] == last


async def a_retry_after_a_crash_has_no_effect(pair, room, external):
    """The first server is killed between commit and reply."""
    doomed, survivor = [room.owner.at(await server.endpoint()) for server in pair]
    stream = await room.watch(survivor)

    def send(client):
        return client.do(
            "sendChatMessage", "message { id }", key="k" * 16, spaceId=room.id, content="Once"
        )

    db = await asyncpg.connect(external["MOIM_DATABASE_URL"])
    try:
        await db.execute(SLOW_COMMIT)
        request = asyncio.create_task(send(doomed))
        await until(lambda: db.fetchval(HELD))
        kill(pair[0].family())
        with pytest.raises(httpx2.TransportError):
            await request
    finally:
        await db.close()  # Lets the commit finish.

    # The dead server told nobody, and the event still arrives.
    committed = (await stream.next())["message"]["id"]
    assert (await send(survivor))["message"]["id"] == committed
    assert await history(survivor, room) == [(committed, "Once")]
    following = await room.say(survivor, "Next")
    assert (await stream.next())["message"]["id"] == following
