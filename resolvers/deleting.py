"""Deleting any number of rows: one batch now, and the rest in the background, hidden meanwhile."""

from typing import Any
from uuid import UUID

from datasources import deletions
from datasources.accounts import guests
from datasources.database import lock
from datasources.deletions import Rows
from datasources.purging import Batch
from datasources.services import Services
from datasources.table import R, Table
from resolvers.context import Context, as_operator

FINISH_ROWS, FINISH_ACCOUNT, ERASE_GUESTS = "finish-deletion", "finish-account", "erase-guests"


def new_batch(ctx: Context) -> Batch:
    return Batch(ctx.db, ctx.services.settings.deletion_batch_rows)


async def delete_group(ctx: Context, table: Table[R], row: R, batch: Batch | None = None) -> None:
    """Deletes a row with all that cascades from it, and its guests. Needs its group's lock."""
    if "id" not in table.owners:
        raise TypeError(f'To hide it at once, the Table of {table.name} needs "id" in `owners`.')
    await delete_rows(ctx, Rows(table.name, {"id": row.id}), row.group_id, batch)


async def erase_rows(ctx: Context, table: Table[Any], column: str, user_id: UUID) -> None:
    """For the `erase` of a `PersonalData`: deletes the rows whose `column` names the user."""
    (column,) = table.known([column])
    await delete_rows(ctx, Rows(table.name, {column: user_id}), user_id)


async def delete_rows(ctx: Context, rows: Rows, group_id: UUID, batch: Batch | None = None) -> None:
    """Until they are gone, all that the last value of the match owns is hidden, in any table."""
    if not await _advance(ctx, rows, batch or new_batch(ctx)):
        await ctx.enqueue(FINISH_ROWS, await deletions.begin_rows(ctx.db, rows, group_id, ctx.now))


async def finish_rows(services: Services, deletion_id: UUID) -> None:
    """One batch, which queues the next. So a crash loses nothing, and other work gets turns."""
    async with as_operator(services) as ctx:
        if found := await deletions.rows_of(ctx.db, deletion_id):
            rows, group_id = found
            await lock(ctx.db, group_id)
            if await _advance(ctx, rows, new_batch(ctx)):
                await deletions.end_rows(ctx.db, deletion_id)
            else:
                await deletions.note_progress(ctx.db, deletion_id, ctx.now)
                await ctx.enqueue(FINISH_ROWS, deletion_id)


async def _advance(ctx: Context, rows: Rows, batch: Batch) -> bool:
    if (key := rows.match.get("id")) and await guests.close(batch, key):
        await ctx.enqueue(ERASE_GUESTS, key)
    return await batch.delete(rows)
