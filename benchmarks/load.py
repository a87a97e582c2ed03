"""Load from wrk: 8 connections that go round a list of different requests."""

import asyncio
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import orjson

from benchmarks.rig import Rig
from benchmarks.servers import Server

Request = tuple[str, Mapping[str, Any]]
"""A token and a body."""


class Figures(NamedTuple):
    per_second: float
    p50: float
    p99: float
    cpu: float
    """Milliseconds of the server's process for each request, without Postgres."""
    postgres: float


class Entrant(NamedTuple):
    label: str
    server: Server
    requests: Sequence[Request]


async def compare(rig: Rig, title: str, entrants: Sequence[Entrant]) -> list[Figures]:
    """Prints and returns the median of each figure, for each entrant. A failure stops all.

    They take turns run by run, so that a slow minute of the machine is slow for each of them.
    """
    print(f"\n{title:<36}   req/s  p50 ms  p99 ms  cpu ms   pg ms      MB     range", flush=True)
    for entrant in entrants:
        await _run(rig, entrant, entrant.server.warm_up_seconds)
    runs: list[list[Figures]] = [[] for _ in entrants]
    for _ in range(rig.runs):
        for entrant, own in zip(entrants, runs, strict=True):
            own.append(await _run(rig, entrant, rig.seconds))
    medians = []
    for entrant, measured in zip(entrants, runs, strict=True):
        measured.sort()
        found = Figures(*map(median, zip(*measured, strict=True)))
        print(
            f"  {entrant.label:<34} {found.per_second:>7,.0f} {found.p50:>7.1f} {found.p99:>7.1f}"
            f" {found.cpu:>7.2f} {found.postgres:>7.2f} {entrant.server.megabytes:>7.0f}"
            f"     {measured[0].per_second:,.0f} to {measured[-1].per_second:,.0f}",
            flush=True,
        )
        medians.append(found)
    return medians


def _written(rig: Rig, requests: Sequence[Request]) -> Path:
    path = rig.folder / "requests"
    path.write_bytes(b"".join(b"%b %b\n" % (t.encode(), orjson.dumps(b)) for t, b in requests))
    return path


async def _run(rig: Rig, entrant: Entrant, seconds: int) -> Figures:
    server, requests = entrant.server, _written(rig, entrant.requests)
    before, postgres_before = server.cpu_seconds, rig.postgres_seconds
    wrk = await asyncio.create_subprocess_exec(
        *("wrk", "-t1", "-c8", f"-d{seconds}s", "--timeout", "30s"),
        *("-s", str(Path(__file__).with_name("load.lua"))),
        *(f"http://127.0.0.1:{server.port}/graphql", "--", str(requests)),
        stdout=asyncio.subprocess.PIPE,
    )
    output, _ = await wrk.communicate()
    count, micros, p50, p99, failed = map(float, output.splitlines()[-1].split())
    if failed or not count:
        raise RuntimeError(f"{failed:.0f} of {count:.0f} requests to {server.name} failed.")
    cpu = (server.cpu_seconds - before) * 1000 / count
    postgres = (rig.postgres_seconds - postgres_before) * 1000 / count
    return Figures(count / micros * 1e6, p50 / 1000, p99 / 1000, cpu, postgres)
