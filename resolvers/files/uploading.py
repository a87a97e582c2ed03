"""Storing an upload, and sweeping away those that nothing uses."""

import asyncio
from collections.abc import Mapping
from datetime import timedelta
from io import SEEK_END, BytesIO
from typing import IO, NamedTuple

from core.errors import ApiError
from core.turns import Turns
from datasources.files import queries
from datasources.files.blobs import DOCUMENT, FULL, THUMBNAIL
from datasources.files.tables import FILES, File, FileKind
from datasources.services import Services
from permissions.viewer import identify
from resolvers.context import Context
from resolvers.files import quotas
from resolvers.files.converting import Converter

UNATTACHED_FOR = timedelta(hours=24)
_SWEEP_BATCH = 200
_STORING_BYTES = 32 * 2**20


class Prepared(NamedTuple):
    kind: FileKind
    parts: Mapping[str, IO[bytes]]
    dimensions: dict[str, int]


async def prepare(ctx: Context, kind: FileKind, file: IO[bytes]) -> Prepared:
    """Stores nothing, so it is safe to cancel."""
    if kind is FileKind.DOCUMENT:
        return Prepared(kind, {DOCUMENT: file}, {})
    full, thumbnail, width, height = await ctx.services.part(Converter).convert(ctx, file)
    parts = {FULL: BytesIO(full), THUMBNAIL: BytesIO(thumbnail)}
    return Prepared(kind, parts, {"width": width, "height": height})


async def store(ctx: Context, prepared: Prepared) -> File:
    """The record comes first, so bytes are never left where the sweep cannot find them."""
    kind, parts, dimensions = prepared
    size = sum(part.seek(0, SEEK_END) for part in parts.values())
    await quotas.require_room(ctx, size)  # Or a refused upload would use up the day's bytes.
    await quotas.spend_daily(ctx, size)
    async with ctx.transaction() as inside:
        await quotas.reserve(inside, size)
        # Sending the body may have taken long enough for the uploader to be deleted.
        await identify(inside.reads, ctx.viewer.credential)
        record = await FILES.insert(
            inside.db,
            uploader_id=ctx.user_id,
            scope_id=quotas.group_of(ctx.viewer),
            kind=kind,
            size=size,
            created_at=ctx.now,
            **dimensions,
        )
    try:
        async with ctx.services.part(_storing).take(ctx.user_id, size):
            await ctx.services.blobs.put(record.id, await asyncio.to_thread(read_parts, parts))
    except ApiError:
        await FILES.update(ctx.db, record, size=0)  # A failed upload takes no quota.
        raise
    return await FILES.update(ctx.db, record, ready=True)


def _storing(services: Services) -> Turns:
    """A file is in memory while it goes to storage, which may be slow."""
    return Turns(_STORING_BYTES)


def read_parts(parts: Mapping[str, IO[bytes]]) -> dict[str, bytes]:
    for part in parts.values():
        part.seek(0)
    return {name: part.read() for name, part in parts.items()}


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
