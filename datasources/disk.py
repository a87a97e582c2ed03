"""Tells a full disk from other failures, as it needs another remedy."""

import errno
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import structlog

# Postgres stops when it cannot make its next log file, which is this large.
LEAST_FREE_BYTES = 16 * 2**20
# For any Postgres: this makes it write a small temporary file, and changes no data.
WRITE_PROBE = (
    "SELECT count(*) FROM generate_series(length(set_config('work_mem', '64kB', TRUE)), 5000)"
)
POSTGRES = "Postgres"
_LOOK_SECONDS = 2
_REPEAT_SECONDS = 60

log = structlog.get_logger()


def free_bytes(folder: Path) -> int | None:
    """None if there is no such folder. A disk that can take no more files has no room either."""
    try:
        disk = os.statvfs(folder)
    except OSError:
        return None
    return 0 if disk.f_files and not disk.f_favail else disk.f_bavail * disk.f_frsize


def is_full(folder: Path) -> bool:
    free = free_bytes(folder)
    return free is not None and free < LEAST_FREE_BYTES


def means_full(error: BaseException) -> bool:
    """The storage library passes the system's error on as text."""
    return any(os.strerror(number) in str(error) for number in (errno.ENOSPC, errno.EDQUOT))


class FullDiskLog:
    """Says it at once, and then once a minute, since every write would say the same."""

    def __init__(self, place: object) -> None:
        self._place = str(place)
        self._quiet_until = 0.0

    def say(self) -> None:
        if (now := time.monotonic()) >= self._quiet_until:
            self._quiet_until = now + _REPEAT_SECONDS
            log.error("the disk is full", place=self._place)


@contextmanager
def watching(folder: Path) -> Iterator[None]:
    """An embedded Postgres that runs out of room stops, and tells only its own log."""
    stop, full = threading.Event(), FullDiskLog(folder)

    def watch() -> None:
        while not stop.wait(_LOOK_SECONDS):
            if is_full(folder):
                full.say()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        stop.set()
