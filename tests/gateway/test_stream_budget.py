"""A caller's streams share one budget, whatever carries them."""

import asyncio

from tests.support.spaces import EVENTS, Room
from tests.support.transports import SSE, send_over, until

MULTIPART = {"accept": "multipart/mixed;subscriptionSpec=1.0"}
HEAVY = """subscription($spaceId: ID!) { spaceEvents(spaceId: $spaceId) {
    ... on ChatMessagePosted { message { sender { space {
        messages(last: 100) { nodes { id content type createdAt } }
    } } } }
} }"""


async def test_sockets_and_http_streams_count_together(start):
    moim = await start(max_caller_streams=3)
    room = await Room.create(moim)
    owner, other, variables = room.owner, await room.join(), {"spaceId": room.id}

    def stream(accept):
        body = {"query": EVENTS, "variables": variables}
        return moim.http.stream("POST", "/graphql", json=body, headers=owner.headers | accept)

    async def one_is_left():
        return moim.hub.size() == 2

    first = await room.watch(owner)
    async with stream(SSE), stream(MULTIPART):
        for transport in ("socket", "sse"):
            refused = await send_over(transport, owner, EVENTS, variables)
            assert refused.codes == ["RATE_LIMITED"]
            assert refused["errors"][0]["extensions"]["limit"] == 3
        theirs = await room.watch(other)
        assert await room.read(owner, "name") == {"name": "Room"}
    await until(one_is_left)
    again = await room.watch(owner)
    await room.say(owner, "hello")
    assert await first.next() == await again.next() == await theirs.next()


async def test_streams_opened_at_once_stay_within_the_cost(start):
    moim = await start(max_cost=1_000, max_caller_stream_cost=1_000)
    room = await Room.create(moim)
    sockets = [await room.owner.socket() for _ in range(6)]
    streams = await asyncio.gather(*(s.subscribe(HEAVY, {"spaceId": room.id}) for s in sockets))
    light = await room.watch(room.owner)
    await room.say(room.owner, "hello")
    frames = [await stream.frame() for stream in streams]
    assert sorted(frame["type"] for frame in frames) == ["error"] * 4 + ["next"] * 2
    assert (await light.next())["message"]["content"] == "hello"


async def test_a_refused_or_ended_stream_gives_its_part_back(start):
    room = await Room.create(await start(max_caller_streams=1))
    member = await room.join()
    missing = await member.subscribe(EVENTS, spaceId="Space_" + "0" * 32)
    assert await missing.end() == "NOT_FOUND"
    stream = await room.watch(member)
    await room.owner.do("kickSpaceMember", memberId=member.member_id)
    assert (await stream.next())["__typename"] == "SpaceMemberKicked"
    assert await stream.end() == "FORBIDDEN"
    assert await room.enter(member) == "OK"
    stream = await room.watch(member)
    await room.say(room.owner, "hello")
    assert (await stream.next())["message"]["content"] == "hello"
