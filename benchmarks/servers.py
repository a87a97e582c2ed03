"""Starts each server as one process on loopback, and stops it again."""

import asyncio
import os
import shutil
import socket
import subprocess
import sys
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx2
import psutil

from benchmarks import release
from benchmarks.rig import Rig

_ROOT = Path(__file__).parents[1]


@dataclass
class Server:
    name: str
    port: int
    process: psutil.Process
    http: httpx2.AsyncClient
    warm_up_seconds: int

    @property
    def megabytes(self) -> float:
        return self.process.memory_info().rss / 1e6

    @property
    def cpu_seconds(self) -> float:
        return sum(self.process.cpu_times()[:2])

    async def ask(self, token: str, body: Mapping[str, Any]) -> Any:
        """The data of an answer that must have no errors."""
        headers = {"authorization": f"Bearer {token}"}
        answer = (await self.http.post("/graphql", json=body, headers=headers)).json()
        if "errors" in answer:
            raise RuntimeError(f"{self.name} answered {answer['errors']}")
        return answer["data"]


Starting = AbstractAsyncContextManager[Server]


def moim(rig: Rig, url: str, **settings: str) -> Starting:
    """A worker with every default: tokens, rules and limits are all on."""
    command = [sys.executable, "-m", "gateway", "serve", "--port"]
    return _running("Moim", command, rig.environment(url, **settings))


def released(rig: Rig, url: str, **settings: str) -> Starting:
    command = [*release.command(rig.folder / "release"), "serve", "--port"]
    return _running("The release", command, rig.environment(url, **settings))


def broadcast() -> Starting:
    return _running("Bare broadcast", [sys.executable, "-m", "benchmarks.broadcast"], os.environ)


def postgraphile(url: str, *, kept_plans: bool) -> Starting:
    """With `kept_plans`, Postgres plans each statement once, as it does for Moim."""
    name = "PostGraphile, kept plans" if kept_plans else "PostGraphile"
    return _node(name, "postgraphile", url, "force_generic_plan" if kept_plans else "auto")


def mercurius(url: str) -> Starting:
    return _node("Mercurius", "mercurius", url)


@asynccontextmanager
async def together(starting: Sequence[Starting]) -> AsyncIterator[list[Server]]:
    """Starts them side by side, which is quicker."""
    async with AsyncExitStack() as stack:
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(stack.enter_async_context(one)) for one in starting]
        yield [task.result() for task in tasks]


def _node(name: str, peer: str, *arguments: str) -> Starting:
    recent = ["node", "-e", "process.exit(parseInt(process.versions.node) < 22 ? 1 : 0)"]
    if not shutil.which("node") or subprocess.run(recent, check=False).returncode:
        sys.exit("The peers need Node 22 or newer on PATH. See docs/performance.md.")
    folder = _ROOT / "benchmarks" / peer
    subprocess.run([_ROOT / "scripts/install-node", folder], check=True, stdout=subprocess.DEVNULL)
    env = os.environ | {"NODE_ENV": "production", "GRAPHILE_ENV": "production"}
    # V8 takes a few seconds to compile what is hot.
    return _running(name, ["node", str(folder / "server.mjs"), *arguments], env, warm_up_seconds=3)


@asynccontextmanager
async def _running(
    name: str, command: list[str], env: Mapping[str, str], warm_up_seconds: int = 1
) -> AsyncIterator[Server]:
    """`command` takes the port as its last argument."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    process = await asyncio.create_subprocess_exec(
        *command, str(port), cwd=_ROOT, env=dict(env), stdout=subprocess.DEVNULL
    )
    address = f"http://127.0.0.1:{port}"
    try:
        async with httpx2.AsyncClient(base_url=address, timeout=60, trust_env=False) as http:
            await asyncio.wait_for(_answering(http, process), 60)
            yield Server(name, port, psutil.Process(process.pid), http, warm_up_seconds)
    finally:
        with suppress(ProcessLookupError):
            process.terminate()
        await process.wait()


async def _answering(http: httpx2.AsyncClient, process: asyncio.subprocess.Process) -> None:
    while process.returncode is None:
        with suppress(httpx2.TransportError):
            await http.get("/healthz")
            return
        await asyncio.sleep(0.1)
    raise RuntimeError("The server did not start.")
