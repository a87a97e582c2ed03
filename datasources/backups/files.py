"""Copies the bytes of uploads between file storage and a backup."""

import asyncio
import re
from collections.abc import Awaitable, Callable, Sequence
from typing import TypeVar
from uuid import UUID
from zipfile import ZIP_STORED, ZipFile

from datasources.backups.catalog import Connection
from datasources.files.blobs import DOCUMENT, FULL, THUMBNAIL, Blobs

T = TypeVar("T")
Upload = tuple[UUID, str]

PARTS = {"IMAGE": (FULL, THUMBNAIL), "DOCUMENT": (DOCUMENT,)}
_ENTRY = re.compile(r"files/([0-9a-f]{32})\.([a-z.]+)")
_AT_ONCE = 8


async def uploads(db: Connection) -> list[Upload]:
    rows = await db.fetch("SELECT id, kind FROM files WHERE ready ORDER BY id")
    return [(file_id, kind) for file_id, kind in rows]


async def save_files(blobs: Blobs, archive: ZipFile, files: Sequence[Upload]) -> list[Upload]:
    """Returns those whose bytes are not there."""
    missing = []

    async def save(file: Upload) -> None:
        file_id, kind = file
        parts = {part: await blobs.get(file_id, part) for part in PARTS[kind]}
        if None in parts.values():
            missing.append(file)
            return
        for part, data in parts.items():
            archive.writestr(f"files/{file_id.hex}.{part}", data or b"", ZIP_STORED)

    await _each(save, files)
    return missing


async def load_files(blobs: Blobs, archive: ZipFile) -> None:
    async def load(entry: re.Match[str]) -> None:
        await blobs.put(UUID(entry[1]), {entry[2]: archive.read(entry[0])})

    await _each(load, list(filter(None, map(_ENTRY.fullmatch, archive.namelist()))))


async def _each(work: Callable[[T], Awaitable[None]], items: Sequence[T]) -> None:
    for start in range(0, len(items), _AT_ONCE):
        batch = map(work, items[start : start + _AT_ONCE])
        for failure in filter(None, await asyncio.gather(*batch, return_exceptions=True)):
            raise failure
