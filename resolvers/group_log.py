"""Makes the resolvers and getters that read any area's `GroupLog`."""

from collections.abc import Awaitable, Callable, Sequence
from typing import Any, TypeVar
from uuid import UUID

from datasources.group_log import LogEntry
from datasources.table import R, Table
from resolvers.context import Context

V = TypeVar("V")


def detail(key: str, parse: Callable[[Any], V]) -> Callable[[LogEntry], V | None]:
    """A value that was given to `ctx.audit`, and stored as JSON."""
    return lambda entry: None if (value := entry.details.get(key)) is None else parse(value)


def detail_row(
    key: str, table: Table[R]
) -> Callable[[Context, Sequence[LogEntry]], Awaitable[list[R | None]]]:
    """The row whose id is that detail, while it exists."""
    row_id = detail(key, UUID)

    async def rows(ctx: Context, log: Sequence[LogEntry]) -> list[R | None]:
        return await ctx.reads.optional(table.by_id, list(map(row_id, log)))

    return rows
