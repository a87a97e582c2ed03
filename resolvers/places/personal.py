"""A person's reviews, visits and requests, for export and deletion."""

from uuid import UUID

from datasources.database import lock
from datasources.places import events, personal, queries, stats
from datasources.places.tables import AREA, GUIDES, GuideRole
from resolvers.context import Context
from resolvers.personal_data import Export, PersonalData, still_owns
from resolvers.places import members


async def _export(ctx: Context, user_id: UUID) -> Export:
    data = await personal.export(ctx.db, user_id)
    photos = await ctx.reads.many(queries.review_photos, [one["id"] for one in data["reviews"]])
    for review, own in zip(data["reviews"], photos, strict=True):
        review["photos"] = own
    return data


async def _erase(ctx: Context, user_id: UUID) -> None:
    for member in await personal.members(ctx.db, user_id):
        await lock(ctx.db, member.guide_id)
    # Asked again under the locks, as a guide may have been handed to them meanwhile.
    if owned := await _owned(ctx, user_id):
        raise still_owns(owned)
    for member in await personal.members(ctx.db, user_id):
        guide = await ctx.row(GUIDES, member.guide_id)
        if member.active:
            await members.leave(ctx, guide)
        for request_id in await personal.erase(ctx.db, member.id):
            closed = events.PlaceChangeRequestClosed(guide_id=guide.id, request_id=request_id)
            await ctx.emit(guide.queue_id, closed)
        await stats.recompute(ctx.db, guide.id)


async def _owned(ctx: Context, user_id: UUID) -> list[str]:
    joined = await personal.members(ctx.db, user_id)
    ids = [member.guide_id for member in joined if member.role is GuideRole.OWNER]
    return [guide.name for guide in await ctx.reads.many(GUIDES.by_id, ids) if guide]


PERSONAL_DATA = [PersonalData(AREA, _export, _erase, _owned)]
