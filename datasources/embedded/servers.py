"""Starts whichever of Postgres and Valkey the settings give no URL for."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import IO

from core.errors import SetupError
from core.settings import Settings
from datasources import disk
from datasources.embedded import postgres, valkey
from datasources.embedded.process import kept_running

_WAIT_SECONDS = 60
_SERVERS = {"database_url": postgres, "redis_url": valkey}


class Use(Enum):
    """How a command uses the servers of a data folder."""

    BRIEF = auto()
    """Borrows them if they run. If it has to start them, other commands wait."""
    JOBS = auto()
    """Borrows them if they run. If it has to start them, it lends them."""
    SERVE = auto()
    """Starts them and lends them."""


def private_folder(path: Path) -> Path:
    """Makes the folder if needed. One that exists keeps its mode; what Moim puts in is private."""
    try:
        folder = path.resolve()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except FileExistsError as error:
        raise SetupError(f"cannot use {path} as the data folder: it is not a folder") from error
    except (OSError, RuntimeError) as error:  # RuntimeError: a loop of links.
        cause = getattr(error, "strerror", None) or error
        raise SetupError(f"cannot use {path} as the data folder: {cause}") from error
    return folder


def has_database(settings: Settings) -> bool:
    """False if starting the servers would make a new one."""
    try:
        return bool(settings.database_url) or (settings.data / "postgres").exists()
    except OSError:
        return True  # Starting them says what is wrong.


def runs_on_embedded_postgres(settings: Settings) -> bool:
    """Also for settings that `running_servers` gave."""
    data = settings.data.resolve()
    return os.path.isdir(data / "postgres") and settings.database_url in (None, postgres.url(data))  # noqa: PTH112


@contextmanager
def running_servers(settings: Settings, use: Use = Use.BRIEF) -> Iterator[Settings]:
    """Gives `settings` with both URLs."""
    missing = {name: server for name, server in _SERVERS.items() if not getattr(settings, name)}
    if not missing:
        yield settings
        return
    data = private_folder(settings.data)
    with ExitStack() as stack:
        try:
            owner = stack.enter_context(_lock_file(data / "owner.lock"))
            shared = stack.enter_context(_lock_file(data / "serving.lock"))
            if _own(data, owner, shared, use):
                for server in missing.values():
                    if use is Use.BRIEF:
                        stack.callback(server.start(data).stop)
                    else:
                        stack.enter_context(kept_running(server.NAME, partial(server.start, data)))
                if use is not Use.BRIEF:
                    stack.enter_context(disk.watching(data))
                    fcntl.flock(shared, fcntl.LOCK_EX)
                    stack.callback(fcntl.flock, shared, fcntl.LOCK_UN)
            urls = {name: server.url(data) for name, server in missing.items()}
        except (OSError, SetupError) as error:
            if disk.is_full(data):
                raise SetupError(f"the disk of {data} is full: {error}") from error
            if isinstance(error, SetupError):
                raise
            raise SetupError(f"cannot use {data} as the data folder: {error}") from error
        yield settings.model_copy(update=urls)


def _own(data: Path, owner: IO[bytes], shared: IO[bytes], use: Use) -> bool:
    """True once this process owns the folder; False if its owner lends the servers."""
    deadline = time.monotonic() + _WAIT_SECONDS
    while not _try_lock(owner, fcntl.LOCK_EX):
        if _try_lock(shared, fcntl.LOCK_SH):
            fcntl.flock(shared, fcntl.LOCK_UN)
        elif use is Use.SERVE:
            raise SetupError(f"another Moim is running from {data}")
        else:
            return False
        if time.monotonic() > deadline:
            raise SetupError(f"another Moim command is still using {data}")
        time.sleep(0.05)
    return True


def _lock_file(path: Path) -> IO[bytes]:
    return os.fdopen(os.open(path, os.O_RDWR | os.O_CREAT, 0o600), "rb")


def _try_lock(file: IO[bytes], mode: int) -> bool:
    try:
        fcntl.flock(file, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
