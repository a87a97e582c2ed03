"""Load from wrk: 8 connections that go round a list of different requests."""

import asyncio
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from benchmarks.rig import Rig
from benchmarks.servers import Server

Request = tuple[str, Mapping[str, Any]]
"""A token and a body."""

_WARM_UP_SECONDS = 3


class Figures(NamedTuple):
    per_second: float
    p50: float
    p99: float
    cpu: float
    """Milliseconds of the server's process for each request, without Postgres."""


def heading(title: str) -> None:
    print(f"\n{title:<36}   req/s  p50 ms  p99 ms  cpu ms      MB", flush=True)


async def load(rig: Rig, server: Server, requests: Sequence[Request], label: str = "") -> Figures:
    """Prints and returns the median run. Any failed request stops the benchmark."""
    path = rig.folder / "requests"
    path.write_bytes(b"".join(b"%b %b\n" % (t.encode(), orjson.dumps(b)) for t, b in requests))
    await _run(server, path, min(_WARM_UP_SECONDS, rig.seconds))
    runs = sorted([await _run(server, path, rig.seconds) for _ in range(rig.runs)])
    found = runs[len(runs) // 2]
    print(
        f"  {label or server.name:<34} {found.per_second:>7,.0f} {found.p50:>7.1f}"
        f" {found.p99:>7.1f} {found.cpu:>7.2f} {server.megabytes:>7.0f}",
        flush=True,
    )
    return found


async def _run(server: Server, requests: Path, seconds: int) -> Figures:
    before = server.cpu_seconds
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
    return Figures(count / micros * 1e6, p50 / 1000, p99 / 1000, cpu)
