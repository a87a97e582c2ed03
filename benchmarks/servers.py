"""Starts each server as one process on loopback, and stops it again."""

import asyncio
import os
import shutil
import socket
import subprocess
import sys
from collections.abc import AsyncIterator, Mapping
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx2
import psutil

from benchmarks.rig import Rig

_ROOT = Path(__file__).parents[1]
_PEER = _ROOT / "benchmarks/postgraphile"


@dataclass
class Server:
    name: str
    port: int
    process: psutil.Process
    http: httpx2.AsyncClient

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


def moim(rig: Rig, url: str, name: str = "Moim", **settings: str) -> Starting:
    """A worker with every default: tokens, rules and limits are all on."""
    settings |= {"database_url": url, "redis_url": str(rig.settings.redis_url)}
    settings |= {"data": str(rig.folder / "worker"), "jobs": "false"}
    env = {f"MOIM_{key.upper()}": value for key, value in settings.items()}
    return _running(name, [sys.executable, "-m", "gateway", "serve", "--port"], env)


def by_hand(url: str) -> Starting:
    return _running("By hand", [sys.executable, "-m", "benchmarks.by_hand", url], {})


def postgraphile(url: str, *, kept_plans: bool) -> Starting:
    """With `kept_plans`, Postgres plans each statement once, as it does for Moim."""
    recent = ["node", "-e", "process.exit(parseInt(process.versions.node) < 22 ? 1 : 0)"]
    if not shutil.which("node") or subprocess.run(recent, check=False).returncode:
        sys.exit("PostGraphile needs Node 22 or newer on PATH. See docs/performance.md.")
    subprocess.run([_ROOT / "scripts/install-node", _PEER], check=True, stdout=subprocess.DEVNULL)
    env = {"NODE_ENV": "production", "GRAPHILE_ENV": "production"}
    plans = "force_generic_plan" if kept_plans else "auto"
    name = "PostGraphile, kept plans" if kept_plans else "PostGraphile"
    return _running(name, ["node", str(_PEER / "server.mjs"), url, plans], env)


@asynccontextmanager
async def _running(name: str, command: list[str], env: dict[str, str]) -> AsyncIterator[Server]:
    """`command` takes the port as its last argument."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("MOIM_")}
    process = await asyncio.create_subprocess_exec(
        *command, str(port), cwd=_ROOT, env=inherited | env, stdout=subprocess.DEVNULL
    )
    address = f"http://127.0.0.1:{port}"
    try:
        async with httpx2.AsyncClient(base_url=address, timeout=60, trust_env=False) as http:
            await asyncio.wait_for(_answering(http, process), 60)
            yield Server(name, port, psutil.Process(process.pid), http)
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
