"""50 classes of 30 reporting their progress on one worker, against one class."""

import asyncio
import gc
import random
import resource
import time
from statistics import median
from typing import NamedTuple

import orjson

from benchmarks import data, servers
from benchmarks.rig import Rig, percentile, run_sql
from benchmarks.wire import Wire

CLASSES = 50
SIZE = 30
_EVERY_SECONDS = 5
_PUPILS = CLASSES * SIZE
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
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 10_000), most))
    url = await rig.database("classes", _fill)
    print(
        f"\n{'A report every 5 s, to the teacher':<36}  p50 ms  p99 ms    lost   CPU %", flush=True
    )
    async with servers.moim(rig, url) as server:
        one = await _classes(rig, server, 1)
        many = await _classes(rig, server, CLASSES)
    rig.at_most("reports lost", one.lost + many.lost, 0)
    rig.at_most("p99 delay, × one class's", many.p99 / one.p99, 3)


async def _classes(rig: Rig, server: servers.Server, count: int) -> Result:
    """Each student has a socket, on which they report and wait for preview requests."""
    teachers = [
        await Wire.subscribe(server.port, data.token(_PUPILS + n), _MONITOR, id=_topic(n * SIZE))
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


async def _fill(url: str) -> None:
    """User n is a student of class n / SIZE. The teachers come after the students."""
    key = data.sql_key
    classes = f"FROM generate_series(0, {CLASSES - 1}) n"
    team = key("Team", f"n / {SIZE}")
    await run_sql(
        url,
        *data.users_sql(_PUPILS + CLASSES),
        f"""INSERT INTO teams (id, owner_id, name, code, security_mode, is_active,
                share_with_classmates, created_at)
            SELECT {key("Team")}, {key("User", f"n + {_PUPILS}")}, n || '반', n, 'SIMPLE', TRUE,
                FALSE, now() {classes}""",
        f"""INSERT INTO writing_topics (id, home_id, team_id, scope, title, description, category,
                difficulty, keywords, example_prompts, is_active, created_at)
            SELECT {key("Topic")}, {key("Team")}, {key("Team")}, 'TEAM', '겨울', '겨울 이야기',
                'DAILY', 'EASY', '[]', '[]', TRUE, now() {classes}""",
        f"""INSERT INTO students (id, home_id, team_id, user_id, person_id, name, name_key,
                created_at, experience, writing_count, streak, longest_streak)
            SELECT {key("Student")}, {team}, {team}, {key("User")}, {key("Student")}, '학생 ' || n,
                n, now(), 0, 0, 0, 0 FROM generate_series(0, {_PUPILS - 1}) n""",
        "UPDATE users u SET kind = 'GUEST' FROM students s WHERE s.user_id = u.id",
        "UPDATE access_tokens t SET scope_id = team_id FROM students s WHERE s.user_id = t.user_id",
    )
