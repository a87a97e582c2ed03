"""Storing an upload, and sweeping away those that nothing uses."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from typing import IO

from core.errors import ApiError, Code, Reason
from datasources.database import lock
from datasources.files import queries
from datasources.files.blobs import DOCUMENT, FULL, THUMBNAIL
from datasources.files.tables import FILES, File, FileKind
from datasources.services import Services
from resolvers.context import Context

UNATTACHED_FOR = timedelta(hours=24)
_SWEEP_BATCH = 200
# The largest picture takes several hundred megabytes while it is decoded.
_CONVERTERS = ThreadPoolExecutor(2, "images")


async def require_quota(ctx: Context, more: int) -> None:
    quota = ctx.services.settings.upload_quota_bytes
    if await queries.used_bytes(ctx.db, ctx.user_id) + more > quota:
        raise ApiError(
            Code.QUOTA_EXCEEDED,
            Reason(
                "FILE_QUOTA_EXCEEDED",
                "Your files would pass your quota of {limit:,} bytes.",
                limit=quota,
            ),
        )


async def prepare(
    ctx: Context, kind: FileKind, file: IO[bytes]
) -> tuple[dict[str, bytes], dict[str, int]]:
    """The parts to store, and the picture's size."""
    if kind is FileKind.DOCUMENT:
        return {DOCUMENT: await asyncio.to_thread(file.read)}, {}

    def convert() -> tuple[dict[str, bytes], dict[str, int]]:
        from datasources.files import images  # Pillow is loaded by the first picture.

        full, thumbnail, width, height = images.convert(
            file, ctx.services.settings.max_image_pixels
        )
        return {FULL: full, THUMBNAIL: thumbnail}, {"width": width, "height": height}

    return await asyncio.get_running_loop().run_in_executor(_CONVERTERS, convert)


async def store(ctx: Context, kind: FileKind, file: IO[bytes]) -> File:
    """The record comes first, so bytes are never left where the sweep cannot find them."""
    parts, dimensions = await prepare(ctx, kind, file)
    size = sum(map(len, parts.values()))
    async with ctx.transaction() as inside:
        await lock(inside.db, f"uploads {ctx.user_id}")
        await require_quota(inside, size)
        record = await FILES.insert(
            inside.db,
            uploader_id=ctx.user_id,
            kind=kind,
            size=size,
            created_at=ctx.now,
            **dimensions,
        )
    try:
        await ctx.services.blobs.put(record.id, parts)
    except ApiError:
        await FILES.update(ctx.db, record, size=0)  # A failed upload takes no quota.
        raise
    return await FILES.update(ctx.db, record, ready=True)


async def sweep(services: Services) -> None:
    """Removes files that were never attached, and those whose last use is gone."""
    while True:
        async with services.database.transaction() as transaction:
            before = services.clock.now() - UNATTACHED_FOR
            condemned = await queries.condemn_unused(transaction, before, _SWEEP_BATCH)
        for file_id in condemned:
            await services.blobs.delete(file_id)
            await FILES.delete(services.database, file_id)
        if len(condemned) < _SWEEP_BATCH:
            return
