"""A child process that does not outlive its parent, even one killed with -9."""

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
        self._stop_with = stop_with
        # Its own session keeps Ctrl-C from reaching it before the parent has finished with it.
        self._process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, start_new_session=True, **options
        )
        self.pid = self._process.pid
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
        if self._process.poll() is None:
            return True
        self._dismiss_watcher()  # The process id is free for reuse now.
        return False

    def stop(self) -> None:
        self._process.send_signal(self._stop_with)
        try:
            self._process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._dismiss_watcher()

    def _dismiss_watcher(self) -> None:
        if self._watcher.returncode is None:
            self._watcher.kill()
            self._watcher.communicate()


@contextmanager
def kept_running(name: str, start: Callable[[], Child]) -> Iterator[None]:
    """Starts a child, starts it again whenever it dies, and stops it at the end."""
    child = start()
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
