"""Visits to places."""

from datetime import datetime, timedelta
from uuid import UUID

from core.absent import ABSENT, Absent, given
from core.errors import Reason, UserError, UserErrorCode
from datasources.places import stats
from datasources.places.tables import PLACES, VISITS, Place, RevisitIntent, Visit
from resolvers.context import Context
from resolvers.places.own import own_member
from resolvers.places.places import require_active

# Lets a client send "today at noon" in any time zone.
_CLOCK_SLACK = timedelta(days=1)


async def create(
    ctx: Context,
    place: Place,
    visited_at: datetime,
    companions: str | None = None,
    revisit_intent: RevisitIntent | None = None,
) -> Visit:
    require_active(place)
    require_past(ctx, visited_at, "visitedAt")
    await stats.adjust(ctx.db, place.id, visits=1)
    return await VISITS.insert(
        ctx.db,
        guide_id=place.guide_id,
        place_id=place.id,
        author_id=(await own_member(ctx, place)).id,
        visited_at=visited_at,
        companions=companions,
        revisit_intent=revisit_intent,
        created_at=ctx.now,
    )


async def update(
    ctx: Context,
    visit: Visit,
    visited_at: datetime | Absent = ABSENT,
    companions: str | Absent | None = ABSENT,
    revisit_intent: RevisitIntent | Absent | None = ABSENT,
) -> Visit:
    if visited_at is not ABSENT:
        require_past(ctx, visited_at, "visitedAt")
    changes = given(visited_at=visited_at, companions=companions, revisit_intent=revisit_intent)
    return await VISITS.update(ctx.db, visit, **changes)


async def delete(ctx: Context, visit: Visit) -> tuple[UUID, Place | None]:
    await stats.adjust(ctx.db, visit.place_id, visits=-1)
    await VISITS.delete(ctx.db, visit.id)
    place = await ctx.reads.one(PLACES.by_id, visit.place_id)
    return visit.id, place


def require_past(ctx: Context, moment: datetime, *path: str) -> None:
    if moment > ctx.now + _CLOCK_SLACK:
        raise UserError(
            UserErrorCode.OUT_OF_RANGE,
            Reason("VISIT_IN_FUTURE", "A visit cannot be in the future."),
            *path,
        )
