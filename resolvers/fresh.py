"""A row as it is now, not as the loaders saw it before a lock or a write."""

from typing import Any

from core.errors import not_found
from datasources.table import R, Table
from resolvers.context import Context


async def row(ctx: Context, table: Table[R], key: Any) -> R:
    (found,) = await table.by_id(ctx.db, [key])
    if found is None:
        raise not_found()
    return found


async def locked(ctx: Context, table: Table[R], key: Any) -> R | None:
    """Takes its group's lock first. None if the row has gone."""
    await table.lock_group(ctx.db, key)
    return (await table.by_id(ctx.db, [key]))[0]
