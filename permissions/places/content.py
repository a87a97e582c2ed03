"""Who sees a place, and what people wrote about it."""

from collections.abc import Sequence
from operator import attrgetter

from core.errors import not_found
from datasources.places.events import ReviewPosted
from datasources.places.tables import PLACES, REVIEWS, Place, PlaceStatus, Review, Visit
from datasources.reads import Reads
from permissions.places.members import Me, is_owner, member, own_records
from permissions.places.rules import GuideRule
from permissions.rule import Ask, Check, Checks, Verdict


async def _place_visible(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    verdicts: list[Verdict] = [None] * len(asks)
    # An active place is public, so it needs no read.
    if closed := [n for n, ask in enumerate(asks) if ask[1].status is not PlaceStatus.ACTIVE]:
        for index, me in zip(
            closed, await own_records(reads, [asks[n] for n in closed]), strict=True
        ):
            verdicts[index] = None if is_owner(me) else not_found()
    return verdicts


async def _content_reader(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    """`listings.PLACE_REVIEWS` says the same in SQL."""
    mine = await own_records(reads, asks)
    places = await reads.many(PLACES.by_id, [written.place_id for _, written in asks])
    return [_may_read(me, place, ask[1]) for me, place, ask in zip(mine, places, asks, strict=True)]


def _may_read(me: Me, place: Place | None, written: Review | Visit) -> Verdict:
    if is_owner(me):
        return None
    if denial := member(me):
        return denial
    if place is None or place.status is not PlaceStatus.ACTIVE:
        return not_found()
    hidden = getattr(written, "hidden_at", None) is not None
    return not_found() if hidden and me is not None and me.id != written.author_id else None


def _audience(written: Review | Visit) -> object:
    return written.id if getattr(written, "hidden_at", None) else written.place_id


async def _event_reader(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    reviews = await reads.many(REVIEWS.by_id, [event.review_id for _, event in asks])
    kept = [(ask[0], review) for ask, review in zip(asks, reviews, strict=True) if review]
    verdicts = iter(await _content_reader(reads, kept))
    return [next(verdicts) if review else not_found() for review in reviews]


CHECKS: Checks = {
    GuideRule.PLACE_VISIBLE: Check(
        _place_visible, (Place,), signed_out=True, alike=attrgetter("status", "guide_id")
    ),
    GuideRule.PLACE_CONTENT_READER: Check(_content_reader, (Review, Visit), alike=_audience),
    GuideRule.REVIEW_EVENT_READER: Check(_event_reader, (ReviewPosted,)),
}
