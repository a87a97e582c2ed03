"""What every part is given: a Postgres and a Valkey, the length of a run, and a way to report."""

import hashlib
import os
import platform
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from core.settings import Settings

CONTENDERS = ("release", "postgraphile", "mercurius")


@dataclass
class Rig:
    settings: Settings
    folder: Path
    seconds: int
    runs: int
    only: Sequence[str]
    """The names of the chosen workloads. None chosen means all."""
    against: Sequence[str]
    targets: int = 0
    missed: list[str] = field(default_factory=list)

    def wants(self, work: str) -> bool:
        return not self.only or work in self.only

    def environment(self, url: str, **settings: str) -> dict[str, str]:
        """For a process of Moim's on this database."""
        settings |= {"database_url": url, "redis_url": str(self.settings.redis_url)}
        settings |= {"data": str(self.folder / "worker"), "jobs": "false"}
        # With one secret, copies of a database would share their caches and wake-ups in Redis.
        settings |= {"secret_key": hashlib.sha256(url.encode()).hexdigest()}
        inherited = {key: one for key, one in os.environ.items() if not key.startswith("MOIM_")}
        return inherited | {f"MOIM_{key.upper()}": value for key, value in settings.items()}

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
        if not met:
            self.missed.append(line)
        print(f"  {'met   ' if met else 'MISSED'} {line}", flush=True)


def percentile(values: Sequence[float], share: float) -> float:
    return sorted(values)[min(len(values) - 1, int(len(values) * share))]


def hardware() -> str:
    name = platform.processor()
    with suppress(OSError, IndexError):
        name = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"
