"""The owner's log: writing it and reading it."""

from collections.abc import Awaitable, Callable, Sequence
from typing import Any
from uuid import UUID

from datasources.listing import Items
from datasources.places import listings, queries
from datasources.places.tables import AREA, Guide, GuideAction, GuideLogEntry, GuideMember
from datasources.table import Table
from resolvers.context import Context


async def record(ctx: Context, action: GuideAction, target: Any, **details: Any) -> None:
    """`target` is the row acted on. Its id is kept under its model's name."""
    details[type(target).__name__] = target.id
    await ctx.audit(AREA, target.group_id, action, target.id, **details)


async def entries(
    ctx: Context, guides: Sequence[Guide], action: GuideAction | None = None
) -> list[Items]:
    return [listings.GUIDE_LOG.of(guide.id, action) for guide in guides]


async def actors(ctx: Context, log: Sequence[GuideLogEntry]) -> list[GuideMember | None]:
    keys = [(entry.scope_id, entry.actor_id) for entry in log]
    return await ctx.reads.many(queries.memberships, keys)


def targets(
    table: Table[Any],
) -> Callable[[Context, Sequence[GuideLogEntry]], Awaitable[list[Any]]]:
    async def rows(ctx: Context, log: Sequence[GuideLogEntry]) -> list[Any]:
        ids = [entry.details.get(table.model.__name__) for entry in log]
        return await ctx.reads.optional(table.by_id, [UUID(one) if one else None for one in ids])

    return rows
