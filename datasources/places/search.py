"""Finding a guide's active places. Every filter and order here uses public values only."""

import unicodedata
from collections.abc import Mapping
from functools import cache
from typing import Any
from uuid import UUID

from core.choice import Choice
from datasources.listing import BY_AGE, Items, Listing
from datasources.places.tables import PLACES, Place

EARTH_RADIUS_METERS = 6_371_008.8


class PlaceSort(Choice):
    """An order of places."""

    NAME = "NAME", "By name, ignoring case."
    NEWEST = "NEWEST", "Last added first."
    RATING = "RATING", "Highest average first, then most reviews. Places without reviews last."
    DISTANCE = "DISTANCE", "Nearest to `near` first."


# Adding a full turn rounds away values such as 1e-200, on which Postgres fails with "underflow".
_DISTANCE = f"""
    2 * {EARTH_RADIUS_METERS} * asin(least(1, sqrt(
        sin(radians((t.lat + 360) - (k.lat + 360)) / 2) ^ 2
        + cos(radians(t.lat + 360)) * cos(radians(k.lat + 360))
            * sin(radians((t.lng + 360) - (k.lng + 360)) / 2) ^ 2)))
"""
_ORDERS: dict[PlaceSort, tuple[Mapping[str, str], bool]] = {
    PlaceSort.NAME: ({"t.sort_name": "text", "t.id": "uuid"}, False),
    PlaceSort.NEWEST: (BY_AGE, True),
    PlaceSort.RATING: ({"t.average": "float8", "t.review_count": "int", "t.id": "uuid"}, True),
    PlaceSort.DISTANCE: ({_DISTANCE: "float8", "t.id": "uuid"}, False),
}
# Each value that a search can have: its type, and the condition that it adds.
_FILTERS = {
    "words": (
        "text",
        "NOT EXISTS (SELECT FROM string_to_table(k.words, ' ') w"
        " WHERE strpos(t.search_text, w) = 0)",
    ),
    "category": ("text", "t.category = k.category"),
    "score": ("int", "floor(t.average + 0.5) = k.score"),
    "south": ("float8", "t.lat >= k.south"),
    "north": ("float8", "t.lat <= k.north"),
    "west": ("float8", "TRUE"),
    # A map that crosses the 180th meridian has its west edge east of its east edge.
    "east": (
        "float8",
        "CASE WHEN k.west <= k.east THEN t.lng BETWEEN k.west AND k.east"
        " ELSE t.lng >= k.west OR t.lng <= k.east END",
    ),
    "lat": ("float8", "TRUE"),
    "lng": ("float8", "TRUE"),
    "within_meters": ("float8", f"{_DISTANCE} <= k.within_meters"),
}


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def derived_columns(name: str, address: str, category: str | None) -> dict[str, str]:
    """Spaces are left out of the search text, as Korean spacing varies from writer to writer."""
    parts = [folded(part).replace(" ", "") for part in (name, address, category or "")]
    # A cursor holds the sort name, and must fit in 1,000 characters even if it is all emoji.
    return {"sort_name": folded(name)[:150], "search_text": " ".join(parts)}


def search(guide_id: UUID, sort: PlaceSort, **filters: Any) -> Items:
    used = tuple(name for name in _FILTERS if filters.get(name) is not None)
    return _listing(sort, used).of(guide_id, *(filters[name] for name in used))


@cache
def _listing(sort: PlaceSort, used: tuple[str, ...]) -> Listing[Place]:
    """One statement for each mix of filters, so that each gets a plan that suits it."""
    order, descending = _ORDERS[sort]
    conditions = ["t.guide_id = k.guide_id", "t.status = 'ACTIVE'"]
    return Listing(
        f"places-{sort}",
        PLACES,
        keys={"guide_id": "uuid"} | {name: _FILTERS[name][0] for name in used},
        where=" AND ".join(conditions + [f"({_FILTERS[name][1]})" for name in used]),
        order=order,
        descending=descending,
    )
