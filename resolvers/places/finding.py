"""Reading places: search, stats and distance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from core.errors import Reason, bad_input
from datasources.listing import Listing
from datasources.places.search import PlaceSort, folded, meters_between, search
from datasources.places.tables import SCORES, Place, RatingTier
from resolvers.context import Context

_TIERS = {score: tier for tier, score in SCORES.items()}


@dataclass(frozen=True)
class TierCount:
    tier: RatingTier
    count: int


def active(
    sort: PlaceSort,
    text: str | None = None,
    category: str | None = None,
    tier: RatingTier | None = None,
    bounds: Mapping[str, float] | None = None,
    near: Mapping[str, float] | None = None,
    within_meters: float | None = None,
) -> tuple[Listing[Place], Sequence[Any]]:
    if near is None and (sort is PlaceSort.DISTANCE or within_meters is not None):
        raise bad_input(
            Reason("NEAR_REQUIRED", "Sorting by distance, and `withinMeters`, need `near`.")
        )
    if bounds and bounds["south"] > bounds["north"]:
        raise bad_input(
            Reason("INVALID_BOUNDS", "`bounds.south` cannot be north of `bounds.north`.")
        )
    filters = {
        "words": folded(text or "") or None,
        "category": category,
        "score": SCORES[tier] if tier else None,
        "within_meters": within_meters,
        **(bounds or {}),
        **(near or {}),
    }
    return search(sort, **filters)


def average(place: Place) -> float | None:
    return place.average if place.review_count else None


def overall_tier(place: Place) -> RatingTier | None:
    return _TIERS.get(math.floor(place.average + 0.5))


def tier_counts(place: Place) -> list[TierCount]:
    counts = (place.count_s, place.count_a, place.count_b, place.count_c, place.count_f)
    return [TierCount(tier, count) for tier, count in zip(RatingTier, counts, strict=True)]


async def distances(ctx: Context, places: Sequence[Place], to: Mapping[str, float]) -> list[float]:
    return [meters_between(place.lat, place.lng, to["lat"], to["lng"]) for place in places]
