"""Reviews. Each change adjusts its place's stats in the same transaction."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID, uuid4

from core.absent import ABSENT, Absent, given
from core.errors import Reason, UserError, UserErrorCode
from datasources.places import events, queries, stats
from datasources.places.tables import (
    PLACES,
    REVIEWS,
    GuideAction,
    Place,
    RatingTier,
    Review,
    Visit,
)
from resolvers.context import Context
from resolvers.places import log, visits
from resolvers.places.own import own_member
from resolvers.places.places import require_active


async def create(
    ctx: Context,
    place: Place,
    tier: RatingTier,
    body: str,
    photo_ids: Sequence[UUID] | None = None,
    visit: Visit | None = None,
    new_visit: Mapping[str, Any] | None = None,
) -> Review:
    require_active(place)
    me = await own_member(ctx, place)
    if visit and new_visit:
        raise UserError(
            UserErrorCode.INVALID,
            Reason("TWO_VISITS_GIVEN", "Give `visitId` or `newVisit`."),
            "newVisit",
        )
    if new_visit:
        visits.require_past(ctx, new_visit["visited_at"], "newVisit", "visitedAt")
        visit = await visits.create(ctx, place, **new_visit)
    review_id, visit_id = uuid4(), own_visit(visit, place.id, me.id)
    # These two come first, so that they are sent with the row.
    await stats.adjust(ctx.db, place.id, added=tier)
    posted = events.ReviewPosted(guide_id=place.guide_id, review_id=review_id)
    await ctx.emit(place.guide_id, posted)
    review = await REVIEWS.insert(
        ctx.db,
        id=review_id,
        guide_id=place.guide_id,
        place_id=place.id,
        author_id=me.id,
        visit_id=visit_id,
        tier=tier,
        body=body,
        created_at=ctx.now,
    )
    if photo_ids:
        await queries.add_photos(ctx.db, {review.id: photo_ids})
    return review


async def update(
    ctx: Context,
    review: Review,
    tier: RatingTier | Absent = ABSENT,
    body: str | Absent = ABSENT,
    photo_ids: Sequence[UUID] | Absent | None = ABSENT,
    visit: Visit | Absent | None = ABSENT,
) -> Review:
    changes = given(tier=tier, body=body)
    if visit is not ABSENT:
        changes["visit_id"] = own_visit(visit, review.place_id, review.author_id)
    if photo_ids is not ABSENT:
        await queries.drop_photos(ctx.db, review.id)
        await queries.add_photos(ctx.db, {review.id: photo_ids or ()})
    elif not changes:
        return review
    return await _change(ctx, review, edited_at=ctx.now, **changes)


async def delete(ctx: Context, review: Review) -> tuple[UUID, Place | None]:
    await stats.adjust(ctx.db, review.place_id, removed=_counted(review))
    await REVIEWS.delete(ctx.db, review.id)
    place = await ctx.reads.one(PLACES.by_id, review.place_id)
    return review.id, place


async def hide(ctx: Context, review: Review, reason: str | None = None) -> Review:
    if review.hidden_at:
        return review
    await log.record(ctx, GuideAction.REVIEW_HIDDEN, review, reason=reason, Place=review.place_id)
    await _tell_author(ctx, review, hidden=True)
    return await _change(ctx, review, hidden_at=ctx.now, hidden_reason=reason)


async def restore(ctx: Context, review: Review) -> Review:
    if not review.hidden_at:
        return review
    await log.record(ctx, GuideAction.REVIEW_RESTORED, review, Place=review.place_id)
    await _tell_author(ctx, review, hidden=False)
    return await _change(ctx, review, hidden_at=None, hidden_reason=None)


async def _change(ctx: Context, review: Review, **values: Any) -> Review:
    changed = await REVIEWS.update(ctx.db, review, **values)
    await stats.adjust(ctx.db, review.place_id, added=_counted(changed), removed=_counted(review))
    return changed


def _counted(review: Review) -> RatingTier | None:
    return None if review.hidden_at else review.tier


def own_visit(visit: Visit | None, place_id: UUID, author_id: UUID) -> UUID | None:
    if visit and (visit.place_id, visit.author_id) != (place_id, author_id):
        message = Reason("NOT_YOUR_VISIT", "Name one of your own visits to this place.")
        raise UserError(UserErrorCode.INVALID, message, "visitId")
    return visit.id if visit else None


async def _tell_author(ctx: Context, review: Review, *, hidden: bool) -> None:
    ids = {"guide_id": review.guide_id, "review_id": review.id}
    await ctx.emit(review.author_id, events.ReviewVisibilityChanged(**ids, hidden=hidden))
