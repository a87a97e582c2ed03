"""A child process that does not outlive its parent, even one killed with -9."""

import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

_STOP_SECONDS = 30


class Child:
    def __init__(self, command: Sequence[str | Path], **options: Any) -> None:
        """The command must shut down cleanly on SIGINT."""
        # Its own session keeps Ctrl-C from reaching it before the parent has finished with it.
        self._process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, start_new_session=True, **options
        )
        # The watcher's `read` returns when this process's end of the pipe closes.
        self._watcher = subprocess.Popen(
            ["/bin/sh", "-c", f"read _; kill -INT {self._process.pid}"],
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
        self._process.send_signal(signal.SIGINT)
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


def stop_leftovers(program: str, folder: Path) -> None:
    """Ends servers that a killed Moim left in `folder`. The caller holds the folder's lock."""
    leftovers = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.name() == program and folder.samefile(process.cwd()):
                process.send_signal(signal.SIGINT)
                leftovers.append(process)
    for _ in range(_STOP_SECONDS * 10):
        if not any(map(_alive, leftovers)):
            return
        psutil.wait_procs(leftovers, timeout=0.1)
    for process in filter(_alive, leftovers):
        process.kill()


def has_exited(program: str, pid: int, patience: float = 5) -> bool:
    """Whether `pid` no longer runs `program`, after giving it time to finish."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        if process.name() == program and _alive(process):
            psutil.wait_procs([process], timeout=patience)
            return not _alive(process)
    return True


def _alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
