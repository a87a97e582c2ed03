"""A cohort's log: writing it and reading it."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from datasources.accounts.tables import USERS, User
from datasources.cohorts import listings
from datasources.cohorts.choices import CohortAction
from datasources.cohorts.tables import AREA, SEATS, Cohort, CohortLogEntry, Participant
from datasources.listing import Items
from resolvers.admin import audit
from resolvers.cohorts.own import viewer_seats
from resolvers.context import Context


async def record(
    ctx: Context, action: CohortAction, target: Any, *, seat_id: UUID | None = None, **details: Any
) -> None:
    """Call it last. The log can never be erased, so it takes no names and no phones."""
    (me,) = await viewer_seats(ctx, [target])
    ids = {"actor_seat": me and me.id, "seat": seat_id}
    await ctx.audit(AREA, target.group_id, action, target.id, **ids, **details)
    if ctx.viewer.super_admin:
        await audit.record(ctx, action, target)


async def entries(
    ctx: Context, cohorts: Sequence[Cohort], action: CohortAction | None = None
) -> list[Items]:
    return [listings.COHORT_LOG.of(cohort.id, action) for cohort in cohorts]


async def actors(ctx: Context, log: Sequence[CohortLogEntry]) -> list[Participant | None]:
    return await _seats(ctx, log, "actor_seat")


async def concerned(ctx: Context, log: Sequence[CohortLogEntry]) -> list[Participant | None]:
    return await _seats(ctx, log, "seat")


async def super_admins(ctx: Context, log: Sequence[CohortLogEntry]) -> list[User | None]:
    """Never the user behind a seat, which would show whose account is linked to it."""
    ids = [None if entry.details.get("actor_seat") else entry.actor_id for entry in log]
    return await ctx.reads.optional(USERS.by_id, ids)


async def _seats(ctx: Context, log: Sequence[CohortLogEntry], key: str) -> list[Participant | None]:
    ids = [entry.details.get(key) for entry in log]
    return await ctx.reads.optional(SEATS.by_id, [UUID(one) if one else None for one in ids])
