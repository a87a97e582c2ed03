"""What can be reported in a guide. Only moderators learn whose account a nickname is."""

from collections.abc import Sequence
from uuid import UUID

from datasources.places import queries
from datasources.places.tables import (
    AUTHORS,
    GUIDES,
    MEMBERS,
    PLACES,
    REVIEWS,
    VISITS,
    Guide,
    GuideAuthor,
    Place,
    Review,
    Visit,
)
from resolvers.context import Context
from resolvers.places import guides, places, reviews, visits
from resolvers.reportable import REMOVED, Reportable, Snapshot, lines


async def _by(ctx: Context, member_id: UUID, text: str, files: Sequence[UUID] = ()) -> Snapshot:
    member = await ctx.reads.one(MEMBERS.by_id, member_id)
    assert member
    return Snapshot(text, member.user_id, member.nickname, files)


async def _review(ctx: Context, review: Review) -> Snapshot:
    photos = await ctx.reads.one(queries.review_photos, review.id)
    return await _by(ctx, review.author_id, review.body, [photo.id for photo in photos])


async def _remove_review(ctx: Context, review: Review) -> None:
    """Deleted rather than hidden: the guide's owner can show a hidden review again."""
    await reviews.delete(ctx, review)


async def _visit(ctx: Context, visit: Visit) -> Snapshot:
    return await _by(ctx, visit.author_id, lines(visit.companions))


async def _blank_visit(ctx: Context, visit: Visit) -> None:
    await visits.update(ctx, visit, companions=None)


async def _place(ctx: Context, place: Place) -> Snapshot:
    return await _by(ctx, place.created_by, lines(place.name, place.address, place.category))


async def _remove_place(ctx: Context, place: Place) -> None:
    await places.delete(ctx, place, REMOVED)


async def _author(ctx: Context, author: GuideAuthor) -> Snapshot:
    return await _by(ctx, author.id, author.nickname)


async def _guide(ctx: Context, guide: Guide) -> Snapshot:
    owner = await ctx.reads.one(queries.owners, guide.id)
    assert owner
    return await _by(ctx, owner.id, lines(guide.name, guide.description, *guide.labels.values()))


async def _blank_guide(ctx: Context, guide: Guide) -> None:
    await guides.update(ctx, guide, name=REMOVED, description=None)
    await GUIDES.update(ctx.db, guide, labels={})


REPORTABLE = [
    Reportable(REVIEWS, _review, _remove_review),
    Reportable(VISITS, _visit, _blank_visit),
    Reportable(PLACES, _place, _remove_place),
    Reportable(AUTHORS, _author),
    Reportable(GUIDES, _guide, _blank_guide),
]
