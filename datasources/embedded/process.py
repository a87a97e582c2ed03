"""A child process that does not outlive its parent, even one killed with -9."""

import multiprocessing
import os
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
import structlog

from core.errors import SetupError

_STOP_SECONDS = 30
_RESTART_SECONDS = 1

log = structlog.get_logger()


class Child:
    def __init__(
        self,
        command: Sequence[str | Path],
        stop_with: signal.Signals = signal.SIGTERM,
        **options: Any,
    ) -> None:
        # Its own session keeps Ctrl-C from reaching it before the parent has finished with it.
        self._process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, start_new_session=True, **options
        )
        self._watch(self._process.pid, stop_with)

    def _watch(self, pid: int, stop_with: signal.Signals) -> None:
        self.pid, self._stop_with = pid, stop_with
        # The watcher's `read` returns when this process's end of the pipe closes.
        self._watcher = subprocess.Popen(
            ["/bin/sh", "-c", f"read _; kill -{stop_with:d} {self.pid}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    @property
    def running(self) -> bool:
        if not self._ends_within(0):
            return True
        self._dismiss_watcher()  # The process id is free for reuse now.
        return False

    def stop(self) -> None:
        for number, patience in ((self._stop_with, _STOP_SECONDS), (signal.SIGKILL, None)):
            if self.running:
                os.kill(self.pid, number)
                self._ends_within(patience)
        self._dismiss_watcher()

    def _ends_within(self, seconds: float | None) -> bool:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        return self._process.returncode is not None

    def _dismiss_watcher(self) -> None:
        if self._watcher.returncode is None:
            self._watcher.kill()
            self._watcher.communicate()


class Fork(Child):
    """Runs a function in a copy of this process, which must have no other thread yet."""

    def __init__(self, run: Callable[[], None]) -> None:
        def detached() -> None:
            os.setsid()
            with suppress(KeyboardInterrupt):
                run()

        self._copy = multiprocessing.get_context("fork").Process(target=detached)
        self._copy.start()
        assert self._copy.pid
        self._watch(self._copy.pid, signal.SIGTERM)

    def _ends_within(self, seconds: float | None) -> bool:
        self._copy.join(seconds)
        return self._copy.exitcode is not None


@contextmanager
def kept_running(
    name: str, start: Callable[[], Child], started: Child | None = None
) -> Iterator[None]:
    """Starts a child unless it is `started`, again whenever it dies, and stops it at the end."""
    child = started or start()
    stop = threading.Event()

    def keep() -> None:
        nonlocal child
        while not stop.wait(_RESTART_SECONDS):
            if not child.running:
                log.warning("a child process died and is started again", child=name)
                try:
                    child = start()
                except (SetupError, OSError) as error:
                    log.error("a child process could not start", child=name, cause=str(error))

    keeper = threading.Thread(target=keep)
    try:
        keeper.start()
        yield
    finally:
        stop.set()
        if keeper.is_alive():
            keeper.join()
        child.stop()


def stop_leftovers(program: str, folder: Path, known: int | None = None) -> None:
    """Ends servers that a killed Moim left in `folder`. The caller holds the folder's lock.

    `known` is the id of one, for where another user's working folder cannot be seen.
    """
    leftovers = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.name() == program and (
                process.pid == known or folder.samefile(process.cwd())
            ):
                process.send_signal(signal.SIGINT)
                leftovers.append(process)
    deadline = time.monotonic() + _STOP_SECONDS
    while any(map(_alive, leftovers)) and time.monotonic() < deadline:
        time.sleep(0.02)
    for process in filter(_alive, leftovers):
        with suppress(psutil.NoSuchProcess):
            process.kill()


def _alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
