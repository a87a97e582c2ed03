"""The backup file. Later releases must go on reading this format."""

import os
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from pydantic import BaseModel, Field, ValidationError

from core.errors import SetupError

FORMAT = 1
_MANIFEST = "manifest.json"
# The last two are for entries that are encrypted or packed in an unknown way.
_DAMAGE = (BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, NotImplementedError)


class Snapshot(BaseModel):
    """Describes the rows, which are in `tables/NAME` in the text format of COPY."""

    revision: str
    areas: dict[str, str] = {}
    """The revision of each extra area."""
    columns: dict[str, dict[str, str]]
    """The type of each column of each table, in the order of the copy."""
    rows: dict[str, int]
    sequences: dict[str, int]


class _Format(BaseModel):
    format: int


class Manifest(_Format):
    made_at: datetime
    snapshot: Snapshot
    files: int
    keys: dict[str, str | None] = Field(repr=False)
    """The secrets that were set, by setting. None stands for one that was left out."""


@contextmanager
def new_archive(path: Path) -> Iterator[ZipFile]:
    """The file is private, and appears only once it is whole and on disk."""
    try:
        if path.exists():
            raise SetupError(f"{path} exists; a backup never replaces a file")
        descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".moim-backup-")
        try:
            with os.fdopen(descriptor, "wb") as file:
                with ZipFile(file, "w", ZIP_DEFLATED) as archive:
                    yield archive
                file.flush()
                os.fsync(descriptor)
            Path(draft).rename(path)
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as error:
        raise SetupError(f"cannot write {path}: {error.strerror or error}") from error


def write_manifest(archive: ZipFile, manifest: Manifest) -> None:
    archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))


@contextmanager
def opened_archive(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Every checksum is tested first."""
    try:
        archive = ZipFile(path)
    except OSError as error:
        raise SetupError(f"cannot read {path}: {error.strerror}") from error
    except _DAMAGE as error:
        raise SetupError(f"{path} is not a Moim backup, or it was cut short") from error
    with archive:
        try:
            manifest = _manifest(archive, path)
        except (*_DAMAGE, OSError) as error:
            raise SetupError(f"{path} is damaged: {error}") from error
        yield archive, manifest


def _manifest(archive: ZipFile, path: Path) -> Manifest:
    if broken := archive.testzip():
        raise BadZipFile(f"{broken} has changed")
    try:
        text = archive.read(_MANIFEST)
        if _Format.model_validate_json(text).format > FORMAT:
            raise SetupError(f"{path} was made by a newer Moim; upgrade this one")
        manifest = Manifest.model_validate_json(text)
    except (KeyError, ValidationError):
        raise SetupError(f"{path} is not a Moim backup") from None
    names = set(archive.namelist())
    if any(f"tables/{table}" not in names for table in manifest.snapshot.columns):
        raise BadZipFile("a table is missing")
    if len({name.partition(".")[0] for name in names if name[:6] == "files/"}) != manifest.files:
        raise BadZipFile("a file is missing")
    return manifest
