"""300 readers who all resume 100 events behind, against live delivery of those events."""

import asyncio
import time
from collections import Counter
from contextlib import suppress
from statistics import median
from typing import NamedTuple

from benchmarks import data, databases, servers
from benchmarks.rig import Rig
from benchmarks.sets.spaces import CROWD, CROWDED_SPACE
from benchmarks.sockets import MARK, WATCH, post
from benchmarks.wire import Wire

_EVENTS = 100
_SPACE = data.global_id("Space", 0)
_ERROR = b'"type":"error"'
_CURSOR = "query($id: ID!) { space(id: $id) { eventCursor } }"


class Result(NamedTuple):
    unfinished: int
    cpu: float
    """Seconds of the worker's, from the first write or `subscribe` to the last event."""
    seconds: float


async def measure(rig: Rig) -> None:
    source = await databases.migrated(rig, CROWDED_SPACE)
    async with (
        databases.writable(rig, source) as url,
        # Another worker takes the writes, so that only delivery is counted.
        servers.together([servers.moim(rig, url), servers.moim(rig, url)]) as (reader, writer),
    ):
        await _both(reader, writer, events=2)  # This warms both paths up.
        live, resumed = zip(
            *[await _both(reader, writer, _EVENTS) for _ in range(rig.runs)], strict=True
        )
    print(f"\n{f'{CROWD} readers, {_EVENTS} events':<36}   cpu s  wall s  unfinished")
    for name, results in (("live", live), ("resumed", resumed)):
        unfinished, cpu, seconds = zip(*results, strict=True)
        print(f"  {name:<34} {median(cpu):>7.2f} {median(seconds):>7.1f} {max(unfinished):>11}")
    rig.at_most("resume, readers who did not finish", max(r.unfinished for r in live + resumed), 0)
    ratio = median(r.cpu for r in resumed) / median(r.cpu for r in live)
    rig.at_most("resume, × the CPU of live delivery", ratio, 3)


async def _both(reader: servers.Server, writer: servers.Server, events: int) -> list[Result]:
    """The same readers get the same events from the same cursor: as they happen, and afterwards."""
    answer = await writer.ask(data.token(0), {"query": _CURSOR, "variables": {"id": _SPACE}})
    variables = {"id": _SPACE, "after": answer["space"]["eventCursor"]}

    wires = await _sign_in(reader)
    for wire in wires:
        await wire.start_and_wait(WATCH, **variables)
    await asyncio.sleep(1)  # The worker finishes what opening them began.
    start = time.perf_counter(), reader.cpu_seconds
    # In a burst, live delivery works in batches as a replay can, and so costs the least.
    for number in range(events):
        await post(writer, number % CROWD, _SPACE, number)
    live = await _finish(reader, wires, events, *start)

    wires = await _sign_in(reader)
    start = time.perf_counter(), reader.cpu_seconds
    for wire in wires:
        wire.start(WATCH, **variables)
    return [live, await _finish(reader, wires, events, *start)]


async def _sign_in(server: servers.Server) -> list[Wire]:
    return [await Wire.sign_in(server.port, data.token(user)) for user in range(CROWD)]


async def _finish(
    server: servers.Server, wires: list[Wire], events: int, start: float, before: float
) -> Result:
    await asyncio.gather(*(_until_ended(wire, events) for wire in wires))
    cpu, seconds = server.cpu_seconds - before, time.perf_counter() - start
    endings: Counter[str] = Counter()
    for wire in wires:
        wire.close()
        numbers = [int(mark[1]) for _, frame in wire.frames if (mark := MARK.search(frame))]
        if numbers != list(range(len(numbers))):
            raise RuntimeError(f"A reader got the messages {numbers}.")
        if len(numbers) < events:
            last = wire.frames[-1][1] if wire.frames else b""
            endings[last.decode() if _ERROR in last else "no more events"] += 1
    for ending, count in endings.items():
        print(f"({count} readers ended with {ending})", flush=True)
    await asyncio.sleep(0.5)  # The worker closes its ends of the sockets.
    return Result(endings.total(), cpu, seconds)


async def _until_ended(wire: Wire, events: int) -> None:
    ends = (b"#%06d#" % (events - 1), _ERROR)
    with suppress(TimeoutError):
        await wire.until(lambda: any(end in frame for _, frame in wire.frames[-1:] for end in ends))
