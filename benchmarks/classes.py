"""50 classes of 30 reporting their progress on one worker, against one class."""

import asyncio
import gc
import random
import time
from statistics import median
from typing import NamedTuple

import orjson

from benchmarks import data, databases, servers
from benchmarks.rig import Rig, percentile
from benchmarks.sets.writings import CLASSES, EMPTY_CLASSES, PUPILS, SIZE
from benchmarks.wire import Wire

_EVERY_SECONDS = 5
_MONITOR = """subscription($id: ID!) { writingMonitor(topicId: $id) {
    displayName contentLength wordCount currentSpeed isActive speedHistory { speed at }
} }"""
_PREVIEWS = "subscription($id: ID!) { writingPreviewRequests(topicId: $id) { requestId } }"
_REPORT = """mutation($id: ID!, $length: Int!) {
    reportWritingProgress(input: {topicId: $id, contentLength: $length, wordCount: 1}) {
        userErrors { code }
    }
}"""


class Result(NamedTuple):
    p50: float
    p99: float
    lost: int


async def measure(rig: Rig) -> None:
    source = await databases.migrated(rig, EMPTY_CLASSES)
    print(
        f"\n{'A report every 5 s, to the teacher':<36}  p50 ms  p99 ms    lost   CPU %", flush=True
    )
    async with databases.writable(rig, source) as url, servers.moim(rig, url) as server:
        one = await _classes(rig, server, 1)
        many = await _classes(rig, server, CLASSES)
    rig.at_most("reports lost", one.lost + many.lost, 0)
    rig.at_most("50 classes, p99 × one class's", many.p99 / one.p99, 3)


async def _classes(rig: Rig, server: servers.Server, count: int) -> Result:
    """Each student has a socket, on which they report and wait for preview requests."""
    teachers = [
        await Wire.subscribe(server.port, data.token(PUPILS + n), _MONITOR, id=_topic(n * SIZE))
        for n in range(count)
    ]
    pupils = [
        await Wire.subscribe(server.port, data.token(n), _PREVIEWS, id=_topic(n))
        for n in range(count * SIZE)
    ]
    # Each device keeps its own time, as it began when its child opened the page.
    draw = random.Random(0)
    turns = sorted((draw.uniform(0, _EVERY_SECONDS), n) for n in range(len(pupils)))
    rounds = 1 + rig.runs * max(1, 2 * rig.seconds // _EVERY_SECONDS)
    sent: dict[int, float] = {}
    gc.disable()  # The pauses of this process are not the server's.
    start, cpu = time.perf_counter(), server.cpu_seconds
    for turn in range(rounds):
        for offset, pupil in turns:
            await asyncio.sleep(start + turn * _EVERY_SECONDS + offset - time.perf_counter())
            # The length names the report, and is never one that an earlier run left.
            length = count * 10_000 + len(sent)
            sent[length] = time.perf_counter()
            payload = {"query": _REPORT, "variables": {"id": _topic(pupil), "length": length}}
            pupils[pupil].send({"type": "subscribe", "id": f"r{turn}", "payload": payload})
    load = 100 * (server.cpu_seconds - cpu) / (time.perf_counter() - start)
    await asyncio.sleep(2)
    gc.enable()
    for wire in (*teachers, *pupils):
        wire.close()
    arrived = _arrivals(teachers)
    # The first round warms up.
    delays = [(arrived[n] - sent[n]) * 1000 for n in list(sent)[len(pupils) :] if n in arrived]
    found = Result(median(delays), percentile(delays, 0.99), len(sent.keys() - arrived.keys()))
    name = f"{count} × {SIZE} students"
    print(
        f"  {name:<34} {found.p50:>7.1f} {found.p99:>7.1f} {found.lost:>7} {load:>7.0f}", flush=True
    )
    return found


def _arrivals(teachers: list[Wire]) -> dict[int, float]:
    arrived: dict[int, float] = {}
    for wire in teachers:
        for at, frame in wire.frames:
            for entry in orjson.loads(frame)["payload"]["data"]["writingMonitor"]:
                arrived.setdefault(entry["contentLength"], at)
    return arrived


def _topic(pupil: int) -> str:
    return data.global_id("Topic", pupil // SIZE)
