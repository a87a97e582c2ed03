"""A person's reviews, visits and requests, for export and deletion."""

from collections.abc import AsyncIterator
from typing import Any
from uuid import UUID

from datasources import deletions
from datasources.places import events, personal, queries
from datasources.places.tables import AREA, GUIDES
from datasources.purging import Batch
from resolvers.context import Context
from resolvers.personal_data import Export, PersonalData, Records
from resolvers.places import members


async def _export(ctx: Context, user_id: UUID) -> Export:
    async def with_photos(pages: AsyncIterator[list[dict[str, Any]]]) -> AsyncIterator[Records]:
        async for page in pages:
            photos = await ctx.reads.many(queries.review_photos, [one["id"] for one in page])
            yield [one | {"photos": own} for one, own in zip(page, photos, strict=True)]

    lists = personal.export(ctx.db, user_id)
    return {**lists, "reviews": with_photos(lists["reviews"])}


async def _leave(ctx: Context, user_id: UUID, guide_id: UUID, batch: Batch) -> None:
    guide = await ctx.row(GUIDES, guide_id)
    member = await ctx.reads.one(queries.memberships, (guide_id, user_id))
    assert member
    if member.active:
        await members.leave(ctx, guide)
    for request_id in await personal.erase(batch, member.id):
        closed = events.PlaceChangeRequestClosed(guide_id=guide.id, request_id=request_id)
        await ctx.emit(guide.queue_id, closed)


async def _hide_the_rest(ctx: Context, user_id: UUID) -> None:
    """What they wrote names their member record, so hiding the user would not hide it."""
    if authors := await personal.authors_left(ctx.db, user_id):
        await deletions.hide_with_account(ctx.db, user_id, authors, ctx.now)


async def _owned(ctx: Context, user_id: UUID) -> list[str]:
    return [guide.name for guide in await personal.owned(ctx.db, user_id)]


PERSONAL_DATA = [
    PersonalData(AREA, _export, _hide_the_rest, _owned, groups=personal.guides_left, leave=_leave)
]
