"""Pictures from a local folder, which pass the checks and the conversion of an upload."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from uuid import UUID

from core.errors import ApiError
from datasources.accounts.tables import UserKind
from datasources.files import queries
from datasources.files.tables import FILES, FileKind
from datasources.imports import writing
from permissions.viewer import Viewer
from resolvers.context import Context
from resolvers.files import uploading
from resolvers.imports.records import BadRecord

_NOBODY = UUID(int=0)


@dataclass(frozen=True)
class Picture:
    file_id: UUID
    size: int


async def load(ctx: Context, folder: Path | None, name: str, *, dry_run: bool) -> Picture:
    """Stores the bytes under a row that takes no quota, and is swept away unless it is attached."""
    path, most = _inside(folder, name), ctx.services.settings.max_upload_bytes
    nobody = ctx.as_viewer(Viewer(_NOBODY, UserKind.ACCOUNT))  # Converters take turns by user.
    try:
        if not path.is_file():
            raise BadRecord(f"There is no file {name!r} in {folder}.")
        if path.stat().st_size > most:
            raise BadRecord(f"{name!r} has more than {most:,} bytes.")
        with path.open("rb") as file:
            _, converted, dimensions = await uploading.prepare(nobody, FileKind.IMAGE, file)
        parts = uploading.read_parts(converted)
    except OSError as error:
        raise BadRecord(f"Cannot read {name!r}: {error.strerror}.") from None
    except ApiError as error:
        raise BadRecord(f"{name!r}: {error.message}") from None
    row = await FILES.insert(
        ctx.db, uploader_id=_NOBODY, kind=FileKind.IMAGE, size=0, created_at=ctx.now, **dimensions
    )
    if not dry_run:
        await ctx.services.blobs.put(row.id, parts)
    return Picture(row.id, sum(map(len, parts.values())))


def _inside(folder: Path | None, name: str) -> Path:
    if folder is None:
        raise BadRecord("Name the folder of pictures with --pictures.")
    if "://" in name:
        raise BadRecord("Download the picture, and give its path within the folder of pictures.")
    try:
        path = (folder / name.replace("\\", "/")).resolve()
    except (OSError, RuntimeError, ValueError):  # Such as a loop of links, or a NUL.
        raise BadRecord(f"{name!r} is not the path of a file.") from None
    if not path.is_relative_to(folder.resolve()):
        raise BadRecord(f"{name!r} leads out of {folder}.")
    return path


class Quotas:
    """Counts the pictures of one batch against their owners' quotas."""

    def __init__(self, ctx: Context) -> None:
        self._ctx = ctx
        self._used: dict[UUID, int] = {}

    async def spend(self, user_id: UUID, size: int) -> None:
        quota = self._ctx.services.settings.upload_quota_bytes
        if user_id not in self._used:
            self._used[user_id], _ = await queries.used_bytes(self._ctx.db, user_id, None)
        if self._used[user_id] + size > quota:
            raise BadRecord(f"Its owner's files would pass MOIM_UPLOAD_QUOTA_BYTES, {quota:,}.")
        self._used[user_id] += size


async def attach(ctx: Context, owned: Sequence[tuple[UUID, Picture]]) -> None:
    used = {"ready": True, "attached": True}
    rows = [{"id": one.file_id, "uploader_id": by, "size": one.size, **used} for by, one in owned]
    if rows:
        await writing.update_all(ctx.db, FILES, ("uploader_id", "size", *used), rows)
