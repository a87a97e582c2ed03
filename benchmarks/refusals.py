"""How soon a worker refuses what is past each stated limit, and in how much memory."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import count
from statistics import median
from typing import Any, NamedTuple

import orjson

from benchmarks import data, databases, excessive, oversized, servers
from benchmarks.rig import Rig
from benchmarks.servers import Server
from benchmarks.wire import Wire

_MB = 2**20
_MILLISECONDS = 100
_MEGABYTES_MORE = 100
_USERS = 200
_ANY, _INVITE = "{ __typename }", '{ spaceInvite(code: "none") { __typename } }'
_IMPORT = """mutation($guide: ID!, $file: ID!) {
    importPlaces(input: {guideId: $guide, fileId: $file}) { userErrors { code message } } }"""

Answer = Callable[[], Awaitable[bytes]]


class Case(NamedTuple):
    name: str
    expected: str
    """What the answer must hold."""
    prepare: Callable[[Server], Awaitable[Answer]]
    """Does what is not timed, and gives what is."""


async def measure(rig: Rig) -> None:
    source = await databases.migrated(rig, data.DataSet("users", lambda _: data.users_sql(_USERS)))
    async with databases.writable(rig, source) as url:
        await _refuse(rig, url)


async def _refuse(rig: Rig, url: str) -> None:
    async with servers.moim(rig, url) as server:
        for warming in _warming():  # The first picture and the first workbook load a library.
            await _attempt(server, warming)
        print("\nRefusals, in ms")
        rested = server.megabytes
        peak = max([await _time(rig, server, case) for case in _cases()])
        rig.at_most(f"MB above the {rested:.0f} at rest", peak - rested, _MEGABYTES_MORE)
        await _long_workbook(rig, server)
    async with servers.moim(rig, url, requests_per_minute="20", upload_quota_bytes="1") as server:
        for case in (
            Case("a request past the caller's rate", "RATE_LIMITED", partial(_past_a_rate, _ANY)),
            Case("an upload past the quota", "QUOTA_EXCEEDED", _past_the_quota),
        ):
            await _time(rig, server, case)


async def _time(rig: Rig, server: Server, case: Case) -> float:
    """Returns the worker's most megabytes."""
    found = [await _attempt(server, case) for _ in range(rig.runs)]
    waits, works, sizes = zip(*found, strict=True)
    label = f"{case.name} ({median(works):.0f} of CPU, {max(sizes):.0f} MB)"
    rig.at_most(label, median(waits), _MILLISECONDS)
    return float(max(sizes))


async def _long_workbook(rig: Rig, server: Server) -> None:
    """Its rows can only be counted as they are read, so a full one is the measure."""
    times = []
    for rows, expected in ((5_000, '"userErrors":[]'), (10_000, "more than 5,000 rows")):
        case = Case(f"{rows:,} rows", expected, partial(_import, oversized.long_workbook(rows)))
        times.append(median([(await _attempt(server, case))[0] for _ in range(rig.runs)]))
    full, over = times
    rig.at_most(
        f"a workbook of 10,000 rows, × the {full:,.0f} of importing 5,000", over / full, 1.5
    )


async def _attempt(server: Server, case: Case) -> tuple[float, float, float]:
    """The milliseconds until the refusal, those of the worker's CPU, and its most megabytes."""
    answer, samples = await case.prepare(server), [server.megabytes]

    async def watch() -> None:
        while True:
            await asyncio.sleep(0.002)
            samples.append(server.megabytes)

    worked = server.cpu_seconds
    watching, began = asyncio.create_task(watch()), time.perf_counter()
    try:
        text = (await asyncio.wait_for(answer(), 30)).decode(errors="replace")
    finally:
        watching.cancel()
    taken = (time.perf_counter() - began) * 1000
    if case.expected not in text:
        print(f"  For {case.name}, the answer lacks {case.expected!r}: {text[:300]!r}")
        taken = math.inf
    return taken, (server.cpu_seconds - worked) * 1000, max(*samples, server.megabytes)


def _warming() -> list[Case]:
    return [
        Case("a picture", "errors", partial(_upload, oversized.png(60_000))),
        Case("a workbook", '"userErrors":[]', partial(_import, oversized.workbook("", bytes))),
    ]


def _cases() -> Iterator[Case]:
    for name, (expected, make) in excessive.REQUESTS.items():
        yield Case(name, expected, partial(_request, make))
    for name, path, limit in (
        ("request", "/graphql", _MB),
        ("picture", "/files", 20 * _MB),
        ("document", "/files?kind=document", 5 * _MB),
    ):
        yield Case(f"a {name} that says it has 1 GB", " 413 ", partial(_declared, path))
        yield Case(f"a {name} that never ends", " 413 ", partial(_endless, path, limit))
    yield Case("headers that never end", " 431 ", _endless_headers)
    yield Case("a socket message that says it has 1 GB", "exceeds limit", _huge_frame)
    yield Case("the 51st operation on a socket", "RATE_LIMITED", _crowded_socket)
    yield Case("a call past its field's rate", "RATE_LIMITED", partial(_past_a_rate, _INVITE))
    for name, picture in oversized.PICTURES.items():
        yield Case(name, "BAD_USER_INPUT", partial(_upload, picture()))
    for name, table in oversized.TABLES.items():
        yield Case(name, "BAD_FILE", partial(_import, table()))


_numbers = count()


def _someone() -> str:
    """Another user each time, so that no rate or quota answers in the limit's place."""
    return data.token(next(_numbers) % _USERS)


def _post(server: Server, token: str, path: str, body: bytes) -> Answer:
    headers = {"authorization": f"Bearer {token}", "content-type": "application/json"}

    async def answer() -> bytes:
        return (await server.http.post(path, content=body, headers=headers)).content

    return answer


async def _request(make: Callable[[], Any], server: Server) -> Answer:
    body = make()
    if isinstance(body, dict):
        # A new text each time, as a worker remembers the documents that it has read.
        body = orjson.dumps(body | {"query": f"{body['query']} # {next(_numbers)}"})
    return _post(server, _someone(), "/graphql", body)


async def _upload(picture: bytes, server: Server) -> Answer:
    return _post(server, _someone(), "/files", picture)


async def _import(table: bytes, server: Server) -> Answer:
    token = _someone()
    create = 'mutation { createGuide(input: {name: "Lunch", nickname: "Eater"}) { guide { id } } }'
    guide = (await server.ask(token, {"query": create}))["createGuide"]["guide"]["id"]
    file = orjson.loads(await _post(server, token, "/files?kind=document", table)())["id"]
    body = {"query": _IMPORT, "variables": {"guide": guide, "file": file}}
    return _post(server, token, "/graphql", orjson.dumps(body))


async def _past_the_quota(server: Server) -> Answer:
    return _post(server, _someone(), "/files?kind=document", bytes(_MB))


async def _past_a_rate(query: str, server: Server) -> Answer:
    body = orjson.dumps({"query": query})
    answer = _post(server, _someone(), "/graphql", body)
    for _ in range(200):
        if b"RATE_LIMITED" in await answer():
            break
    return answer


async def _crowded_socket(server: Server) -> Answer:
    query = "subscription { billingChanges { __typename } }"
    wire = await Wire.subscribe(server.port, _someone(), query)
    for number in range(2, 51):
        wire.send({"type": "subscribe", "id": str(number), "payload": {"query": query}})
    wire.send({"type": "ping"})
    await wire.until(lambda: any(b'"pong"' in frame for _, frame in wire.frames))

    async def answer() -> bytes:
        wire.send({"type": "subscribe", "id": "51", "payload": {"query": query}})
        await wire.until(lambda: b'"51"' in wire.frames[-1][1])
        wire.close()
        return wire.frames[-1][1]

    return answer


async def _unfinished(server: Server, start: bytes, last: bytes, opened: bytes = b"") -> Answer:
    """Times the answer from `last`, which passes the limit. The rest is never sent."""
    reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
    writer.write(start)
    await writer.drain()
    if opened:
        await reader.readuntil(opened)

    async def answer() -> bytes:
        try:
            writer.write(last)
            return await reader.read(1_000)
        finally:
            writer.close()
            with suppress(ConnectionError):
                await writer.wait_closed()

    return answer


def _head(line: str, *more: str) -> bytes:
    lines = [f"{line} HTTP/1.1", "Host: 127.0.0.1", f"Authorization: Bearer {_someone()}"]
    return "\r\n".join([*lines, "Content-Type: application/json", *more, ""]).encode()


async def _declared(path: str, server: Server) -> Answer:
    return await _unfinished(server, _head(f"POST {path}", f"Content-Length: {2**30}"), b"\r\n")


async def _endless(path: str, limit: int, server: Server) -> Answer:
    head = _head(f"POST {path}", "Transfer-Encoding: chunked", "", f"{2**30:x}")
    return await _unfinished(server, head + bytes(limit), b"\0")


async def _endless_headers(server: Server) -> Answer:
    return await _unfinished(server, _head("GET /graphql") + b"Cookie: ", b"a" * 2**16)


async def _huge_frame(server: Server) -> Answer:
    head = _head(
        "GET /graphql",
        *("Upgrade: websocket", "Connection: Upgrade", "Sec-WebSocket-Version: 13"),
        *(f"Sec-WebSocket-Key: {'A' * 22}==", "Sec-WebSocket-Protocol: graphql-transport-ws", ""),
    )
    return await _unfinished(server, head, b"\x81\xff" + (2**30).to_bytes(8), b"\r\n\r\n")
