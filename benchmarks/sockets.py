"""2,000 sockets over 10 spaces, against a bare broadcast of the same bytes."""

import asyncio
import gc
import re
import time
from collections.abc import Awaitable, Callable, Sequence

from benchmarks import data, databases, servers
from benchmarks.rig import Rig, percentile
from benchmarks.sets import spaces
from benchmarks.wire import Wire
from benchmarks.work import SEND_MESSAGE

_PER_SECOND = 20
_OPENED_AT_ONCE = 20
MARK = re.compile(rb"#(\d{6})#")
WATCH = """subscription($id: ID!, $after: String) { spaceEvents(spaceId: $id, after: $after) {
    __typename cursor
    ... on ChatMessagePosted { message { id content } }
    ... on ChatMessageDeleted { messageId }
} }"""


async def measure(rig: Rig) -> None:
    source = await databases.migrated(rig, spaces.CHAT)
    print(f"\n{'2,000 sockets':<36}  p50 ms  p99 ms    lost   CPU %", flush=True)
    async with databases.writable(rig, source) as url, servers.moim(rig, url) as server:

        def space(number: int) -> str:
            return data.global_id("Space", number % data.GROUPS)

        async def say(number: int) -> None:
            await post(server, number % data.USERS, space(number), number)

        async def watch(user: int) -> Wire:
            return await Wire.subscribe(server.port, data.token(user), WATCH, id=space(user))

        await say(0)
        before = server.megabytes
        wires: list[Wire] = []
        for first in range(0, data.USERS, _OPENED_AT_ONCE):
            wires += await asyncio.gather(*map(watch, range(first, first + _OPENED_AT_ONCE)))
        ours, lost = await _delays(rig, server, wires, say)
        each = (server.megabytes - before) * 1000 / len(wires)
        frame = wires[0].frames[0][1]
    async with servers.broadcast() as server:

        async def repeat(number: int) -> None:
            same = MARK.sub(b"#%06d#" % number, frame)
            await server.http.post(f"/rooms/{number % data.GROUPS}", content=same)

        wires = [
            await Wire.connect(server.port, f"/rooms/{user % data.GROUPS}")
            for user in range(data.USERS)
        ]
        bare, _ = await _delays(rig, server, wires, repeat)
    rig.at_most("messages lost", lost, 0)
    rig.at_most("2,000 sockets, p99 × the bare broadcast's", ours / bare, 2.5)
    rig.at_most("KB a socket", each, 100)


async def post(server: servers.Server, user: int, space: str, number: int) -> None:
    """Sends a message in which `MARK` finds the number."""
    variables = {"id": space, "content": f"오늘 저녁에 만나요. See you at seven. #{number:06}#"}
    await server.ask(data.token(user), {"query": SEND_MESSAGE.query, "variables": variables})


async def _delays(
    rig: Rig, server: servers.Server, wires: Sequence[Wire], say: Callable[[int], Awaitable[None]]
) -> tuple[float, int]:
    """From just before each message's HTTP request to its arrival on each socket of its space."""
    count = _PER_SECOND * rig.seconds * rig.runs * 3
    sent: list[float] = []

    async def timed(number: int) -> None:
        sent.append(time.perf_counter())
        await say(number)

    gc.disable()  # The pauses of this process are not the server's.
    async with asyncio.TaskGroup() as sending:
        start, cpu = time.perf_counter(), server.cpu_seconds
        for number in range(_PER_SECOND + count):
            await asyncio.sleep(start + number / _PER_SECOND - time.perf_counter())
            sending.create_task(timed(number))
    load = 100 * (server.cpu_seconds - cpu) / (time.perf_counter() - start)
    # On a busy machine, a late message must count as a delay and not as a loss.
    expected, deadline = (_PER_SECOND + count) * len(wires) // data.GROUPS, time.monotonic() + 20
    while time.monotonic() < deadline and sum(len(wire.frames) for wire in wires) < expected:
        await asyncio.sleep(0.5)
    await asyncio.sleep(1)  # Any that is sent twice would come now.
    gc.enable()
    delays: list[float] = []
    for user, wire in enumerate(wires):
        wire.close()
        marks = [(int(mark[1]), at) for at, frame in wire.frames if (mark := MARK.search(frame))]
        # The first second warms up.
        arrivals = [(n, at) for n, at in marks if n >= _PER_SECOND]
        if len(dict(arrivals)) < len(arrivals) or any(
            (n - user) % data.GROUPS for n, _ in arrivals
        ):
            raise RuntimeError(f"{server.name} sent a message twice, or to another space.")
        delays += [(at - sent[n]) * 1000 for n, at in arrivals]
    lost = count * len(wires) // data.GROUPS - len(delays)
    p50, p99 = percentile(delays, 0.5), percentile(delays, 0.99)
    print(f"  {server.name:<34} {p50:>7.1f} {p99:>7.1f} {lost:>7} {load:>7.0f}", flush=True)
    return p99, lost
