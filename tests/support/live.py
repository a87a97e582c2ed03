"""Opens live queries, and waits until a worker has nothing left to send them."""

import asyncio

from tests.support.client import Result
from tests.support.sockets import PATIENCE


class Watched:
    def __init__(self, stream):
        self.stream = stream

    async def result(self):
        frame = await self.stream.frame()
        assert frame["type"] == "next", frame
        return Result(frame["payload"])

    async def next(self):
        return await self.stream.next()

    async def end(self):
        return await self.stream.end()

    async def unread(self):
        """The frames that have been sent so far."""
        socket = self.stream.socket
        await socket.send({"type": "ping"})
        await socket.receive()
        frames = socket._unread[self.stream.id]
        return [frames.popleft() for _ in range(len(frames))]


async def watch(client, select, id=None, throttle=None):
    """With an `id`, `select` is on that entity."""
    live = "@live" if throttle is None else f"@live(throttle: {throttle})"
    if id:
        select = f'node(id: "{id}") {{ ... on {id.partition("_")[0]} {{ {select} }} }}'
    return Watched(await client.subscribe(f"query {live} {{ {select} }}"))


async def polled(worker, times=2):
    """The second poll from now began after every commit so far. One in four also sweeps."""
    live = worker.hub.live
    async with asyncio.timeout(PATIENCE):
        for _ in range(times):
            position = live._feed._position
            while live.queries and live._feed._position is position:
                await asyncio.sleep(0.005)


async def settled(worker, polls=2):
    await polled(worker, polls)
    live = worker.hub.live
    async with asyncio.timeout(4 * PATIENCE):
        while not live.scheduler.idle or any(query._waiting for query in live.queries):
            await asyncio.sleep(0.005)


async def steady(worker):
    """Waits out the first moments of the lease, in which any commit at all wakes every query."""
    while worker.hub.live._feed._unheard_until is not None:
        await polled(worker, 1)
    await settled(worker)
