"""What a scenario is, and what it is given: a worker, a light client and the measurement."""

import asyncio
import json
import re
import socket
import sys
from collections import Counter
from collections.abc import Awaitable, Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson

from benchmarks import data
from benchmarks.data import DataSet, sql_key
from benchmarks.rig import Rig, percentile
from benchmarks.servers import Server

_TIMES_IDLE = 10
_ENDS = 2_048
"""Of a long answer, only this much of each end is kept. Its errors are there."""

ACCOUNTS = DataSet("users", lambda _: data.users_sql(200))

METRICS_TOKEN = "moim-bench-metrics-0123456789abcdef"
_TOKEN = "moim_bench_bystander"
_USER = sql_key("Bystander", "0")
BYSTANDER_SQL = [
    f"""INSERT INTO users (id, kind, display_name, plan, created_at)
        VALUES ({_USER}, 'ACCOUNT', '이웃', 'FREE', now())""",
    f"""INSERT INTO access_tokens (id, user_id, digest, created_at, expires_at)
        VALUES ({_USER}, {_USER}, sha256('{_TOKEN}'), now(), now() + interval '1 day')""",
]
_CREATE = 'mutation { createSpace(input: {name: "Next door"}) { space { id } } }'
_SMALL = "query($id: ID!) { space(id: $id) { id name } }"


@dataclass(frozen=True)
class Scenario:
    name: str
    """What `--only` calls it."""
    play: Callable[["Stage"], Awaitable[None]]
    data_set: DataSet
    megabytes: int
    settings: Mapping[str, str]


def scenario(
    name: str, data_set: DataSet = ACCOUNTS, *, megabytes: int = 100, **settings: str
) -> Callable[[Callable[["Stage"], Awaitable[None]]], Scenario]:
    """The function prepares what it needs and then calls `during`. Its docstring is its heading."""
    return lambda play: Scenario(name, play, data_set, megabytes, settings)


class Stage:
    def __init__(self, rig: Rig, scenario: Scenario, server: Server, url: str) -> None:
        self.rig, self.server = rig, server
        self.url = url
        """Of the worker's database, which is a copy of the scenario's data set."""
        self.outcomes: Counter[str] = Counter()
        """What the abuser's requests came to: `ok`, an error's code, or `closed`."""
        self._scenario = scenario
        self._writers: list[asyncio.StreamWriter] = []

    async def during(
        self, abuse: Callable[[], Awaitable[object]], *, at_once: int = 1, expect: Collection[str]
    ) -> None:
        """Probes the idle worker, and again while `at_once` loops repeat `abuse`.

        An outcome that is not in `expect` means that the scenario no longer does what it says.
        """

        async def repeat() -> None:
            while True:
                await abuse()
                await asyncio.sleep(0.005)  # A flood of refusals would measure the cores instead.

        probe = await self._start_probe()
        try:
            await _probed(probe, 0.3)
            idle, _ = await _probed(probe, self.rig.seconds)
            sizes = [self.server.megabytes]
            self.outcomes.clear()
            async with asyncio.TaskGroup() as group:
                tasks = [group.create_task(repeat()) for _ in range(at_once)]
                tasks.append(group.create_task(self._weigh(sizes)))
                waits, failures = await _probed(probe, 2 * self.rig.seconds)
                for task in tasks:
                    task.cancel()
        finally:
            probe.terminate()
            await probe.wait()
        self._report(percentile(idle, 0.99), waits, failures, max(sizes) - sizes[0], expect)

    async def require_dropped(self, cause: str) -> None:
        """For an abuse that reads no answers, this shows that it reached its limit."""
        headers = {"authorization": f"Bearer {METRICS_TOKEN}"}
        text = (await self.server.http.get("/metrics", headers=headers)).text
        found = re.search(rf'moim_dropped_total{{cause="{cause}"}} (\S+)', text)
        label = f"{self._scenario.name}: connections dropped for their {cause} bytes"
        self.rig.at_least(label, float(found[1]) if found else 0, 1)

    async def ask(self, token: str | None, query: str, **variables: Any) -> bytes:
        """Sends an operation on a new connection. Returns the ends of the answer."""
        return await self.post(token, "/graphql", operation(query, **variables))

    async def post(self, token: str | None, path: str, body: bytes, *headers: str) -> bytes:
        reader, writer = await self.open(head(token, path, len(body), *headers) + body)
        try:
            answer = await _ends(reader)
        except (ConnectionError, asyncio.IncompleteReadError):
            self.outcomes["closed"] += 1
            return b""
        finally:
            writer.transport.abort()
            self._writers.remove(writer)
        code = re.search(rb'"code":"(\w+)"', answer)
        self.outcomes[code[1].decode() if code else "ok"] += 1
        return answer

    async def open(self, sent: bytes) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        """Sends these bytes on a new connection, which stays open until the scenario ends."""
        reader, writer = await asyncio.open_connection("127.0.0.1", self.server.port)
        # Or the kernel would take in megabytes for a client that reads nothing.
        writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**17)
        self._writers.append(writer)
        writer.write(sent)
        return reader, writer

    def hang_up(self) -> None:
        for writer in self._writers:
            writer.transport.abort()

    async def _start_probe(self) -> asyncio.subprocess.Process:
        space = (await self.server.ask(_TOKEN, {"query": _CREATE}))["createSpace"]["space"]
        body = operation(_SMALL, id=space["id"]).decode()
        script = Path(__file__).with_name("probe.py")
        return await asyncio.create_subprocess_exec(
            *(sys.executable, "-I", script, str(self.server.port), _TOKEN, body),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            limit=2**24,
        )

    async def _weigh(self, sizes: list[float]) -> None:
        while True:
            await asyncio.sleep(0.01)
            sizes.append(self.server.megabytes)

    def _report(
        self,
        idle: float,
        waits: list[float],
        failures: list[str],
        grown: float,
        expect: Collection[str],
    ) -> None:
        name, p99 = self._scenario.name, percentile(waits, 0.99)
        outcomes = ", ".join(f"{count:,} {what}" for what, count in self.outcomes.most_common())
        print(f"  The abuser's outcomes: {outcomes or 'none yet'}", *set(failures), sep="\n  ")
        self.rig.at_most(
            f"{name}: p99 of {p99:.1f} ms, × the idle {idle:.1f}", p99 / idle, _TIMES_IDLE
        )
        self.rig.at_most(f"{name}: failed queries", len(failures), 0)
        self.rig.at_most(f"{name}: MB that the worker grew", grown, self._scenario.megabytes)
        if unexpected := self.outcomes.keys() - set(expect):
            self.rig.at_most(f"{name}: unexpected {', '.join(unexpected)}", len(unexpected), 0)


def operation(query: str, **variables: Any) -> bytes:
    return orjson.dumps({"query": query, "variables": variables})


def head(token: str | None, path: str, length: int, *headers: str) -> bytes:
    """Of a POST."""
    lines = [f"POST {path} HTTP/1.1", "Host: 127.0.0.1", "Content-Type: application/json"]
    lines += [f"Authorization: Bearer {token}"] if token else []
    return "\r\n".join([*lines, f"Content-Length: {length}", *headers, "", ""]).encode()


async def _ends(reader: asyncio.StreamReader) -> bytes:
    stated = re.search(rb"content-length: (\d+)", await reader.readuntil(b"\r\n\r\n"))
    left = int(stated[1]) if stated else 0
    first, last = await reader.readexactly(min(left, _ENDS)), b""
    left -= len(first)
    while left:
        if not (more := await reader.read(left)):
            raise ConnectionError
        left, last = left - len(more), (last + more[-_ENDS:])[-_ENDS:]
    return first + last


async def _probed(
    probe: asyncio.subprocess.Process, seconds: float
) -> tuple[list[float], list[str]]:
    assert probe.stdin
    assert probe.stdout
    probe.stdin.write(b"%f\n" % seconds)
    found = json.loads(await probe.stdout.readline())
    return found["waits"], found["failures"]
