"""Finding a guide's active places. Every filter and order here uses public values only."""

import math
import unicodedata
from collections.abc import Mapping
from functools import cache, partial
from typing import Any

from core.choice import Choice
from datasources.listing import BY_AGE, Listing, Window
from datasources.places import shortlists
from datasources.places.shortlists import ACTIVE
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
# Each value that a search can have: its type, and any condition that it adds.
_FILTERS = {
    "words": (
        "text",
        "NOT EXISTS (SELECT FROM string_to_table(k.words, ' ') w"
        " WHERE strpos(t.search_text, w) = 0)",
    ),
    "category": ("text", "t.category = k.category"),
    "score": ("int", shortlists.IN_TIER),
    "south": ("float8", "t.lat >= k.south"),
    "north": ("float8", "t.lat <= k.north"),
    "west": ("float8", ""),
    # A map that crosses the 180th meridian has its west edge east of its east edge.
    "east": (
        "float8",
        "CASE WHEN k.west <= k.east THEN t.lng BETWEEN k.west AND k.east"
        " ELSE t.lng >= k.west OR t.lng <= k.east END",
    ),
    "lat": ("float8", ""),
    "lng": ("float8", ""),
    "within_meters": ("float8", f"{_DISTANCE} <= k.within_meters"),
    "terms": ("text", ""),
    "middle_lat": ("float8", ""),
    "middle_lng": ("float8", ""),
    "corner_meters": ("float8", ""),
}
_CIRCLES = {
    "within_meters": shortlists.in_circle("k.lat", "k.lng", "k.within_meters"),
    "corner_meters": shortlists.in_circle("k.middle_lat", "k.middle_lng", "k.corner_meters"),
}


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def derived_columns(name: str, address: str, category: str | None) -> dict[str, str]:
    """Spaces are left out of the search text, as Korean spacing varies from writer to writer."""
    parts = [folded(part).replace(" ", "") for part in (name, address, category or "")]
    # A cursor holds the sort name, and must fit in 1,000 characters even if it is all emoji.
    return {"sort_name": folded(name)[:150], "search_text": " ".join(parts)}


def meters_between(lat: float, lng: float, other_lat: float, other_lng: float) -> float:
    lat, lng, other_lat, other_lng = map(math.radians, (lat, lng, other_lat, other_lng))
    across = math.cos(lat) * math.cos(other_lat) * math.sin((lng - other_lng) / 2) ** 2
    half_chord = math.sqrt(math.sin((lat - other_lat) / 2) ** 2 + across)
    return 2 * EARTH_RADIUS_METERS * math.asin(min(1, half_chord))


def search(sort: PlaceSort, **filters: Any) -> tuple[Listing[Place], list[Any]]:
    """The listing, and the values of the keys that follow the guide's id."""
    filters["terms"] = shortlists.terms_query(filters.get("words"), filters.get("category"))
    if filters.get("south") is not None:
        filters |= _circle_around(*(filters[edge] for edge in ("south", "west", "north", "east")))
    used = tuple(name for name in _FILTERS if filters.get(name) is not None)
    return _listing(sort, used), [filters[name] for name in used]


def _circle_around(south: float, west: float, north: float, east: float) -> dict[str, float]:
    width = east - west if west <= east else east - west + 360
    lat, lng = (south + north) / 2, west + width / 2
    # A corner is farthest from the middle, unless the map shows over half of the globe.
    corner = max(meters_between(lat, lng, edge, west) for edge in (south, north))
    meters = corner if width <= 180 else math.pi * EARTH_RADIUS_METERS
    return {"middle_lat": lat, "middle_lng": lng, "corner_meters": meters}


@cache
def _listing(sort: PlaceSort, used: tuple[str, ...]) -> Listing[Place]:
    """One statement for each mix of filters, so that each gets a plan that suits it."""
    order, descending = _ORDERS[sort]
    conditions = {name: f"({sql})" for name in used if (sql := _FILTERS[name][1])}
    where = " AND ".join([ACTIVE, *conditions.values()])
    circles = [_CIRCLES[name] for name in used if name in _CIRCLES]
    few = [
        *([shortlists.with_terms()] if "terms" in used else []),
        *([shortlists.within(circles)] if circles else []),
        *([shortlists.in_tier()] if "score" in used else []),
    ]
    indexed = ACTIVE
    if sort is PlaceSort.RATING and "score" in conditions:
        indexed += f" AND {conditions.pop('score')}"
    filters = " AND ".join(conditions.values()) or "TRUE"

    def shortlist(window: Window) -> str:
        """Tries the cheapest way first, which serves filters that most places pass."""
        if sort is not PlaceSort.DISTANCE:
            ways = [shortlists.at_start(window, indexed, filters), *few]
        elif window.backward:
            ways = few  # An index finds the nearest points, but not the farthest.
        else:
            nearest = partial(
                shortlists.nearest, window, where, _DISTANCE, circles, "terms" in used
            )
            ways = [nearest(range(2)), *few, nearest(range(2, 4))] if few else [nearest(range(3))]
        return f"coalesce({', '.join([*ways, shortlists.anywhere(window, indexed, filters)])})"

    return Listing(
        f"places-{sort}",
        PLACES,
        keys={"guide_id": "uuid"} | {name: _FILTERS[name][0] for name in used},
        where=where,
        order=order,
        descending=descending,
        count=shortlists.count_among(few, where) if few else "NULL",
        shortlist=shortlist if conditions or sort is PlaceSort.DISTANCE else None,
    )
