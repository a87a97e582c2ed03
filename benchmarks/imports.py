"""`moim import data` on a million messages: against sending them, and against a tenth as many."""

import asyncio
import random
import subprocess
import sys
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import orjson
import psutil

from benchmarks import data, databases, servers
from benchmarks.load import Entrant, compare
from benchmarks.rig import Rig
from benchmarks.work import SEND_MESSAGE
from datasources.database import Database
from datasources.imports import id_map

MESSAGES = 1_000_000
_SPACES = 100
_START = datetime(2024, 1, 1, tzinfo=UTC)


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """The most that the command's process held."""


async def measure(rig: Rig) -> None:
    source = await databases.migrated(rig, SEND_MESSAGE.data_set)
    async with databases.writable(rig, source) as url, servers.moim(rig, url) as server:
        entrant = Entrant("Moim", server, SEND_MESSAGE.requests())
        (sent,) = await compare(rig, SEND_MESSAGE.name, [entrant])
    print(f"\n{'moim import data':<36} seconds  each s      MB", flush=True)
    small, large = [await _import(rig, source, count) for count in (MESSAGES // 10, MESSAGES)]
    rig.at_least("times the rate of sending", MESSAGES / large.seconds / sent.per_second, 10)
    rig.at_most("memory for ten times the messages", large.megabytes / small.megabytes, 1.1)


async def _import(rig: Rig, source: str, count: int) -> Run:
    file = rig.folder / "messages.jsonl"
    _write(file, count)
    async with databases.writable(rig, source) as url:
        async with Database.open(url, 1, 60_000) as db:
            users = {f"user{n}": data.key("User", n) for n in range(data.USERS)}
            await id_map.remember_accounts(db, users)
        run = await asyncio.to_thread(_timed, file, rig.environment(url))
        stored = await databases.fetch(url, "SELECT count(*) FROM chat_messages WHERE position < 0")
    if stored != count:
        raise RuntimeError(f"{stored:,} of {count:,} messages were stored.")
    label = f"{count:,} messages, {file.stat().st_size / 1e6:.0f} MB"
    print(f"  {label:<34} {run.seconds:>7.1f} {count / run.seconds:>7,.0f} {run.megabytes:>7.0f}")
    return run


def _timed(file: Path, env: dict[str, str]) -> Run:
    """The whole command, from its start to its map of ids."""
    command = [sys.executable, "-m", "gateway", "import", "data", str(file), "--map", f"{file}.map"]
    start = time.monotonic()
    process, peak = subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL), 0
    # The peak that the kernel keeps for a child starts at its parent's size, so it is sampled.
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, psutil.Process(process.pid).memory_info().rss)
        time.sleep(0.05)
    if process.returncode:
        raise RuntimeError("The import failed.")
    return Run(time.monotonic() - start, peak / 1e6)


def _write(file: Path, count: int) -> None:
    """Messages come in no order of space or time, as in an export by id. A twentieth whisper."""
    chance = random.Random(1)

    def write(**record: object) -> None:
        lines.write(orjson.dumps(record, option=orjson.OPT_APPEND_NEWLINE))

    with file.open("wb") as lines:
        for n in range(_SPACES):
            write(record="space", id=n, ownerId=f"user{n}", name=f"모임 {n}", createdAt=_START)
        for n in range(_SPACES, data.USERS):
            write(record="spaceMember", spaceId=n % _SPACES, userId=f"user{n}", joinedAt=_START)
        for n in range(count):
            sender = chance.randrange(data.USERS)
            write(
                record="message",
                id=f"{chance.getrandbits(80):020x}",
                spaceId=sender % _SPACES,
                senderId=f"user{sender}",
                whisperToId=None if n % 20 else f"user{(sender + _SPACES) % data.USERS}",
                content=f"오늘 저녁에 만나요. See you at seven. {n}",
                createdAt=_START + timedelta(seconds=chance.uniform(0, 3e7)),
            )
