"""Short ways to reach a data folder, whose own path may not suit a unix socket."""

import hashlib
import os
import re
import socket
import stat
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO

from core.errors import SetupError

# A socket's whole path must fit 104 bytes on macOS, and asyncpg splits hosts on commas.
_SOCKET_FOLDER = re.compile(r"[A-Za-z0-9/._-]{1,80}")


def runtime_folder() -> Path:
    """This user's folder for links and program copies. It never holds data."""
    base = tempfile.gettempdir()
    if len(base) > 50 or not _SOCKET_FOLDER.fullmatch(base):
        base = "/tmp"
    folder = Path(base, f"moim-{os.geteuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid():
        raise SetupError(f"{folder} belongs to someone else; remove it or set TMPDIR")
    folder.chmod(0o711)
    return folder


def socket_folder(folder: Path) -> Path:
    """`folder` itself, or a short link to it. A link grants no access of its own."""
    if _SOCKET_FOLDER.fullmatch(str(folder)):
        return folder
    link = runtime_folder() / hashlib.sha256(os.fsencode(folder)).hexdigest()[:16]
    with suppress(FileExistsError):
        link.symlink_to(folder)
    return link


def accepts_connections(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(str(path)) == 0


def open_log(log: Path) -> IO[bytes]:
    """Private, as Postgres quotes the rows that it refuses. The run before keeps its own."""
    with suppress(FileNotFoundError):
        log.replace(log.with_suffix(".old.log"))
    return os.fdopen(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb")


def last_line(log: Path) -> str:
    """The line of a server's log that most likely says why it stopped."""
    lines = log.read_text(errors="replace").strip().splitlines()[-10:] or ["no output"]
    return next((line for line in reversed(lines) if re.search("FATAL|error", line)), lines[-1])
