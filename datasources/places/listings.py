"""The paged lists of guides."""

from datasources.files.tables import FILES
from datasources.listing import BY_AGE, Listing, indexed, optional
from datasources.places.tables import GUIDES, MEMBERS, PLACES, REQUESTS, REVIEWS, VISITS

GUIDES_OF_USER = Listing(
    "guides",
    GUIDES,
    keys={"user_id": "uuid"},
    join="JOIN guide_members m ON m.guide_id = t.id",
    where="m.user_id = k.user_id AND m.left_at IS NULL",
    order={"m.joined_at": "timestamptz", "t.id": "uuid"},
    descending=True,
)

GUIDE_MEMBERS = Listing(
    "guide-members",
    MEMBERS,
    keys={"guide_id": "uuid", "role": "text"},
    where=f"t.guide_id = k.guide_id AND t.left_at IS NULL AND {optional('role')}",
    branches=indexed("role"),
    order={"t.joined_at": "timestamptz", "t.id": "uuid"},
)

PLACES_BY_STATUS = Listing(
    "places-by-status",
    PLACES,
    keys={"guide_id": "uuid", "status": "text"},
    where="t.guide_id = k.guide_id AND t.status = k.status",
    order={"t.sort_name": "text", "t.id": "uuid"},
)

PLACE_REVIEWS = Listing(
    "reviews",
    REVIEWS,
    keys={"place_id": "uuid", "guide_id": "uuid", "tier": "text"},
    where=f"t.place_id = k.place_id AND {optional('tier')}",
    order=BY_AGE,
    descending=True,
)

HIDDEN_REVIEWS = Listing(
    "hidden-reviews",
    REVIEWS,
    keys={"guide_id": "uuid"},
    where="t.guide_id = k.guide_id AND t.hidden_at IS NOT NULL",
    order={"t.hidden_at": "timestamptz", "t.id": "uuid"},
    descending=True,
)

PLACE_PHOTOS = Listing(
    "place-photos",
    FILES,
    keys={"place_id": "uuid"},
    join=f"JOIN review_photos p ON p.file_id = t.id JOIN {REVIEWS.source} r ON r.id = p.review_id",
    where="r.place_id = k.place_id AND r.hidden_at IS NULL",
    order={"r.created_at": "timestamptz", "r.id": "uuid", "-p.position": "int"},
    descending=True,
)

PLACE_VISITS = Listing(
    "visits",
    VISITS,
    keys={"place_id": "uuid", "guide_id": "uuid"},
    where="t.place_id = k.place_id",
    order={"t.visited_at": "timestamptz", "t.id": "uuid"},
    descending=True,
)

CHANGE_REQUESTS = Listing(
    "change-requests",
    REQUESTS,
    keys={"guide_id": "uuid", "status": "text"},
    where=f"t.guide_id = k.guide_id AND {optional('status')}",
    branches=indexed("status"),
    order=BY_AGE,
    descending=True,
)
