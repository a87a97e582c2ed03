"""The bytes of files, on local disk or in S3."""

import asyncio
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import timedelta
from functools import cached_property
from pathlib import Path
from typing import Any
from uuid import UUID

import structlog

from core.errors import Reason, unavailable
from core.settings import Settings
from datasources import disk

FULL, THUMBNAIL, DOCUMENT = "full.webp", "thumbnail.webp", "document"

log = structlog.get_logger()


class Blobs:
    def __init__(self, settings: Settings) -> None:
        self._url = settings.files_url
        self._folder = settings.data.absolute() / "files"

    async def put(self, file_id: UUID, parts: Mapping[str, bytes]) -> None:
        for part, data in parts.items():
            with _storage_errors():
                await self._store.put_async(_name(file_id, part), data, use_multipart=False)
                if not self._url:
                    await asyncio.to_thread(self._flush, _name(file_id, part))

    async def get(self, file_id: UUID, part: str) -> bytes | None:
        with _storage_errors(), suppress(FileNotFoundError):
            found = await self._store.get_async(_name(file_id, part))
            return bytes(await found.bytes_async())
        return None

    async def get_range(
        self, file_id: UUID, part: str, start: int, length: int
    ) -> tuple[bytes, int] | None:
        """At most `length` bytes from `start`, and the size of the whole part."""
        with _storage_errors(), suppress(FileNotFoundError):
            options = {"range": (start, start + length)}
            found = await self._store.get_async(_name(file_id, part), options=options)
            size = found.meta["size"]
            return bytes(await found.bytes_async()), size
        return None

    async def delete(self, file_id: UUID) -> None:
        for part in (FULL, THUMBNAIL, DOCUMENT):
            with _storage_errors(), suppress(FileNotFoundError):
                await self._store.delete_async(_name(file_id, part))

    @cached_property
    def _store(self) -> Any:
        from obstore.store import LocalStore, S3Store  # Loaded by the first use of a file.

        if self._url:
            # Credentials, region and endpoint come from the usual AWS_* variables.
            retries: Any = {"max_retries": 2, "retry_timeout": timedelta(seconds=10)}
            return S3Store.from_url(self._url, retry_config=retries)
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return LocalStore(self._folder)

    def _flush(self, name: str) -> None:
        """The file's record must not outlast its bytes when the power fails."""
        path = self._folder / name
        for one in (path, path.parent, self._folder):
            _fsync(one)


def _name(file_id: UUID, part: str) -> str:
    return f"{file_id.hex[:2]}/{file_id.hex}.{part}"


def _fsync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def _storage_errors() -> Iterator[None]:
    from obstore.exceptions import BaseError

    try:
        yield
    except (BaseError, OSError) as error:
        said = "the disk is full" if disk.means_full(error) else "file storage failed"
        log.error(said, cause=str(error).partition("\n")[0])
        raise unavailable(
            Reason("STORAGE_UNAVAILABLE", "File storage is not available. Try again.")
        ) from error
