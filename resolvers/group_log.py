"""Makes the resolvers and getters that read any area's `GroupLog`."""

from collections.abc import Awaitable, Callable, Sequence
from typing import Any, TypeVar
from uuid import UUID

from datasources.group_log import GroupLog, LogEntry
from datasources.listing import Items
from datasources.reads import Relation
from datasources.table import R, Table
from resolvers.context import Context

V = TypeVar("V")
OfEntries = Callable[[Context, Sequence[LogEntry]], Awaitable[list[V | None]]]


def entries(log: GroupLog[Any]) -> Callable[..., Awaitable[list[Items]]]:
    """Each group's entries, newest first."""

    async def lists(ctx: Context, groups: Sequence[Any], action: str | None = None) -> list[Items]:
        return [log.listing.of(group.id, action) for group in groups]

    return lists


def detail(key: str, parse: Callable[[Any], V]) -> Callable[[LogEntry], V | None]:
    """A value that was given to `ctx.audit`, and stored as JSON."""
    return lambda entry: None if (value := entry.details.get(key)) is None else parse(value)


def detail_row(key: str, table: Table[R]) -> OfEntries[R]:
    """The row whose id is that detail, while it exists."""
    row_id = detail(key, UUID)

    async def rows(ctx: Context, log: Sequence[LogEntry]) -> list[R | None]:
        return await ctx.reads.optional(table.by_id, list(map(row_id, log)))

    return rows


def member(column: str, memberships: Relation[tuple[UUID, UUID], R | None]) -> OfEntries[R]:
    """The member of the entry's group who is the user in `column`."""

    async def rows(ctx: Context, log: Sequence[LogEntry]) -> list[R | None]:
        keys = [(one.scope_id, user) if (user := getattr(one, column)) else None for one in log]
        return await ctx.reads.optional(memberships, keys)

    return rows
