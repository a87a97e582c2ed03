"""What every part is given: a Postgres and a Valkey, the length of a run, and a way to report."""

import os
import platform
import re
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from core.settings import Settings
from datasources.connections import connect
from datasources.migrations import migrate


@dataclass
class Rig:
    settings: Settings
    folder: Path
    seconds: int
    runs: int
    targets: int = 0
    missed: int = 0
    _databases: dict[str, str] = field(default_factory=dict)

    async def database(self, name: str, fill: Callable[[str], Awaitable[None]]) -> str:
        """The URL of a database of this name, which is made and filled at its first use."""
        if name not in self._databases:
            main = str(self.settings.database_url)
            await run_sql(main, f"CREATE DATABASE {name}")
            url = self._databases[name] = main.replace("/postgres?", f"/{name}?")
            await migrate(url)
            await fill(url)
            await run_sql(url, "VACUUM ANALYZE", "CHECKPOINT")
        return self._databases[name]

    @property
    def postgres_seconds(self) -> float:
        """The CPU time of all its processes so far."""
        pid = (self.settings.data / "postgres/postmaster.pid").read_text().split()[0]
        main = psutil.Process(int(pid))
        seconds = sum(main.cpu_times()[:4])  # With the children that have ended.
        for child in main.children():
            with suppress(psutil.NoSuchProcess):
                seconds += sum(child.cpu_times()[:2])
        return seconds

    def at_least(self, what: str, found: float, target: float) -> None:
        self._target(f"{what}: {found:,.2f} (target ≥ {target:g})", found >= target)

    def at_most(self, what: str, found: float, target: float) -> None:
        self._target(f"{what}: {found:,.2f} (target ≤ {target:g})", found <= target)

    def _target(self, line: str, met: bool) -> None:
        self.targets += 1
        self.missed += not met
        print(f"  {'met   ' if met else 'MISSED'} {line}", flush=True)


async def run_sql(url: str, *statements: str) -> None:
    connection = await connect(url)
    try:
        for sql in statements:
            await connection.execute(sql)
    finally:
        await connection.close()


def percentile(values: Sequence[float], share: float) -> float:
    return sorted(values)[min(len(values) - 1, int(len(values) * share))]


def hardware() -> str:
    name = platform.processor()
    with suppress(OSError, IndexError):
        name = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"
