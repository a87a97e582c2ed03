"""What must work again soon after a failover, on every process and with no restart."""

import asyncio
import time
import uuid
from contextlib import suppress

from websockets.exceptions import WebSocketException

from resolvers.writings.analysis.pictures import DRAW
from tests.support.sockets import Socket

LIMIT_SECONDS = 20
_SIGNALS = "subscription($id: ID!) { spaceSignals(spaceId: $id) { payload } }"
# It is about no picture, so it only reads from the runner's pool.
_ENQUEUE = f"""
INSERT INTO pgqueuer (entrypoint, payload, priority, status)
VALUES ('{DRAW}', uuid_send(gen_random_uuid()), 0, 'queued') RETURNING id
"""


async def check_recovery(world, fault):
    """Gives a few words on the slowest part."""
    began = time.monotonic()
    servers = [server for server in world.cluster.servers if server.endpoint]

    async def timed(what, work):
        try:
            async with asyncio.timeout(LIMIT_SECONDS):
                await work
        except TimeoutError:
            world.findings.fail("recovery", f"{what} did not recover from {fault}")
        else:
            world.findings.require("recovery", True, "")
        return time.monotonic() - began, what

    parts = [timed("the job runner", _runs_tasks(world)), timed("a stream", _delivers(world))]
    for server, other in zip(servers, [*servers[1:], servers[0]], strict=True):
        parts += [
            timed(f"the pool of {server.name}", _writes(world, server)),
            timed(f"the Redis client of {server.name}", _counts_guesses(world, server)),
            timed(f"the bus of {server.name}", _hears(world, server, other)),
        ]
    seconds, what = max(await asyncio.gather(*parts))
    return f"{what} was the last to recover, after {seconds:.1f} s"


async def _again(attempt):
    """Waits for no single attempt, as a client with a short timeout would not."""
    while True:
        with suppress(TimeoutError, OSError, WebSocketException):
            async with asyncio.timeout(4):
                if await attempt():
                    return
        await asyncio.sleep(0.3)


async def _writes(world, server):
    client = world.chat.owner.at(server.endpoint)

    async def attempt():
        result = await client.attempt("updateSpace", spaceId=world.chat.id, name="A")
        return result.outcome == "OK" and (await client.endpoint.http.get("/readyz")).text == "ok"

    await _again(attempt)


async def _counts_guesses(world, server):
    async def attempt():
        result = await server.endpoint.visitor.attempt("redeemSignInCode", code="wrong")
        return result.outcome == "UNAUTHENTICATED"

    await _again(attempt)


async def _hears(world, server, other):
    """A signal goes by Redis alone."""
    chat, payload = world.chat, uuid.uuid4().hex
    receiver = chat.staff[server.number]

    async def attempt():
        socket = await Socket.open(server.endpoint)
        try:
            await socket.send({"type": "connection_init", "payload": receiver.headers})
            await socket.receive()
            stream = await socket.subscribe(_SIGNALS, {"id": chat.id})
            sent = await chat.owner.at(other.endpoint).attempt(
                "sendSpaceSignal", memberId=receiver.member_id, payload=payload
            )
            async with asyncio.timeout(1):
                return sent.outcome == "OK" and payload in str(await stream.frame())
        finally:
            socket.connection.transport.abort()

    await _again(attempt)


async def _delivers(world):
    # A post that is given up on could still be stored, and nobody would expect it.
    for stream in (world.chat, world.reviews):
        event = await asyncio.shield(world.in_background(stream.post()))
        await stream.delivered(event)


async def _runs_tasks(world):
    ((id,),) = await world.fetch(_ENQUEUE)

    async def gone():
        return not await world.fetch(f"SELECT FROM pgqueuer WHERE id = {id}")

    await _again(gone)
