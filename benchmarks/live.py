"""1,000 live queries over 50 guides on one worker, with 10 writes a second, and with none."""

import asyncio
import gc
import time
from random import Random

import orjson

from benchmarks import data, databases, servers
from benchmarks.data import MOMENT, DataSet, rows, sql_key, users_sql
from benchmarks.load import Entrant, compare
from benchmarks.rig import Rig, percentile
from benchmarks.sockets import MARK
from benchmarks.wire import Wire

_QUERIES, _GUIDES, _FEW = 1_000, 50, 10
_PLACES = 20 * _GUIDES
_PER_SECOND = 10
_OPENED_AT_ONCE = 10
_METRICS = "only-for-this-benchmark"
_QUIET_SECONDS = 10
_SELECTION = """{ guide(id: $id) { name places(first: 20) {
    nodes { id name stats { reviewCount } reviews(first: 5) { nodes { id body } } } } } }"""
_LIVE = f"query($id: ID!) @live {_SELECTION}"
_REVIEW = """mutation($id: ID!, $body: String!) {
    createReview(input: {placeId: $id, tier: A, body: $body}) { review { id } } }"""


def _steps(scale: int) -> list[str]:
    """User n and place n are in guide n % 50. Each place has five reviews."""
    guide = sql_key("Guide", f"n % {_GUIDES}")
    member = sql_key("GuideMember", f"(n + n / {_PLACES} * {_GUIDES}) % {_QUERIES}")
    return [
        *users_sql(_QUERIES),
        f"""INSERT INTO guides (id, name, labels, queue_id, created_at)
            SELECT {guide}, '가이드 ' || n, '{{}}', {sql_key("Queue")}, now() {rows(_GUIDES)}""",
        f"""INSERT INTO guide_members (id, guide_id, user_id, nickname, role, joined_at)
            SELECT {sql_key("GuideMember")}, {guide}, {sql_key("User")}, '미식가 ' || n,
                CASE WHEN n < {_GUIDES} THEN 'OWNER' ELSE 'MEMBER' END, {MOMENT}
            {rows(_QUERIES)}""",
        f"""INSERT INTO places (id, guide_id, external_id, name, sort_name, search_text, address,
                lat, lng, source, status, created_by, created_at, count_s, count_a, count_b,
                count_c, count_f, review_count, average, visit_count)
            SELECT {sql_key("Place")}, {guide}, n, '식당 ' || n, '식당 ' || n, '식당' || n, '서울',
                37.5, 127, 'USER_ADDED', 'ACTIVE', {member}, {MOMENT}, 0, 5, 0, 0, 0, 5, 4, 0
            {rows(_PLACES)}""",
        f"""INSERT INTO reviews (id, guide_id, place_id, author_id, tier, body, created_at)
            SELECT {sql_key("Review")}, {guide}, {sql_key("Place", f"n % {_PLACES}")}, {member},
                'A', '국물이 진하고 반찬이 정갈해요. Worth the queue at lunch. ' || n, {MOMENT}
            {rows(5 * _PLACES)}""",
    ]


async def measure(rig: Rig) -> None:
    source = await databases.migrated(rig, DataSet("small_guides", _steps))
    print(f"\n{'1,000 live queries':<36}  p50 ms  p99 ms   stale   CPU %", flush=True)
    async with (
        databases.writable(rig, source) as url,
        servers.moim(rig, url, metrics_token=_METRICS) as server,
    ):
        wires = await _open(server, range(_FEW))
        few, before = await _statements_at_rest(server), server.megabytes
        wires += await _open(server, range(_FEW, _QUERIES))
        many = await _statements_at_rest(server)
        each = (server.megabytes - before) * 1000 / (_QUERIES - _FEW)
        cpu, postgres = server.cpu_seconds, rig.postgres_seconds
        sent, load = await _write(rig, server, wires)
        results = sum(len(wire.frames) - 1 for wire in wires)
        cpu = (server.cpu_seconds - cpu) * 1000 / results
        postgres = (rig.postgres_seconds - postgres) * 1000 / results
        delays, stale = await _delays(server, wires, sent)
    p50, p99 = percentile(delays, 0.5), percentile(delays, 0.99)
    print(f"  {server.name:<34} {p50:>7.1f} {p99:>7.1f} {stale:>7} {load:>7.0f}")
    print(f"  At rest: {few:.1f} statements a second for {_FEW}, and {many:.1f} for {_QUERIES:,}.")
    print(f"  A result takes {cpu:.2f} ms of the worker and {postgres:.2f} of Postgres, all told.")
    print(f"  A query takes {each:.0f} KB, with its socket.")
    rig.at_most("live queries, p99 ms from a write to its result", p99, 500)
    rig.at_most("live queries left stale", stale, 0)
    # The slack is for where the count's ends fall between two polls.
    rig.at_most("statements at rest, 1,000 live queries × 10", many / few, 1.1)
    await _compare_writes(rig, source)


async def _compare_writes(rig: Rig, source: str) -> None:
    """What recording a commit costs. The live query is one that these writes never wake."""
    requests = [
        (data.token(n), {"query": _REVIEW, "variables": {"id": _place(n), "body": "Back soon."}})
        for n in range(_QUERIES)
    ]
    async with (
        databases.writable(rig, source) as first,
        databases.writable(rig, source) as second,
        servers.together([servers.moim(rig, first), servers.moim(rig, second)]) as (plain, watched),
    ):
        wire = await Wire.subscribe(watched.port, data.token(0), "query @live { studyCredit }")
        entrants = [
            Entrant("With no live query open", plain, requests),
            Entrant("With one", watched, requests),
        ]
        await compare(rig, "createReview", entrants)
        wire.close()


def _place(number: int) -> str:
    return data.global_id("Place", number)


def _guide(number: int) -> str:
    return data.global_id("Guide", number % _GUIDES)


async def _open(server: servers.Server, users: range) -> list[Wire]:
    async def watch(user: int) -> Wire:
        wire = await Wire.subscribe(server.port, data.token(user), _LIVE, id=_guide(user))
        await wire.until(lambda: bool(wire.frames))
        return wire

    wires: list[Wire] = []
    for first in users[::_OPENED_AT_ONCE]:
        wires += await asyncio.gather(*map(watch, range(first, first + _OPENED_AT_ONCE)))
    return wires


async def _statements_at_rest(server: servers.Server) -> float:
    """A second, by the worker's own count."""

    async def total() -> float:
        page = await server.http.get("/metrics", headers={"authorization": f"Bearer {_METRICS}"})
        (line,) = [one for one in page.text.splitlines() if one.startswith("moim_statements_total")]
        return float(line.split()[-1])

    await asyncio.sleep(2)
    first, start = await total(), time.monotonic()
    await asyncio.sleep(_QUIET_SECONDS)
    return (await total() - first) / (time.monotonic() - start)


async def _write(
    rig: Rig, server: servers.Server, wires: list[Wire]
) -> tuple[list[tuple[int, float]], float]:
    """The guide and the start of each write, and the share of a core that the worker used."""
    sent: list[tuple[int, float]] = []
    random = Random(1)

    async def review(number: int) -> None:
        place = random.randrange(_PLACES)
        sent.append((place % _GUIDES, time.perf_counter()))
        variables = {"id": _place(place), "body": f"Back soon. #{number:06}#"}
        answer = await server.ask(data.token(place), {"query": _REVIEW, "variables": variables})
        if not answer["createReview"]["review"]:
            raise RuntimeError("A review was refused.")

    gc.disable()  # The pauses of this process are not the server's.
    async with asyncio.TaskGroup() as sending:
        start, cpu = time.perf_counter(), server.cpu_seconds
        for number in range(_PER_SECOND * rig.seconds * rig.runs * 5):
            await asyncio.sleep(start + number / _PER_SECOND - time.perf_counter())
            sending.create_task(review(number))
    load = 100 * (server.cpu_seconds - cpu) / (time.perf_counter() - start)
    # On a busy machine, a late result must count as a delay and not as a stale query.
    seen = -1
    while seen != (seen := sum(len(wire.frames) for wire in wires)):
        await asyncio.sleep(5)
    gc.enable()
    return sent, load


async def _delays(
    server: servers.Server, wires: list[Wire], sent: list[tuple[int, float]]
) -> tuple[list[float], int]:
    """From just before each write to the first result that holds it, for each query of its guide.

    Also how many queries' last result is not what their reader is given now.
    """
    delays: list[float] = []
    stale, ended = 0, time.perf_counter()
    frames = [list(wire.frames) for wire in wires]
    for user, own in enumerate(frames):
        wires[user].close()
        seen = {int(mark): at for at, frame in reversed(own) for mark in MARK.findall(frame)}
        delays += [
            (seen.get(number, ended) - at) * 1000
            for number, (guide, at) in enumerate(sent)
            if guide == user % _GUIDES
        ]
        body = {"query": f"query($id: ID!) {_SELECTION}", "variables": {"id": _guide(user)}}
        fresh = await server.ask(data.token(user), body)
        stale += orjson.loads(own[-1][1])["payload"]["data"] != fresh
    return delays, stale
