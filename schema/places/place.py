from datetime import datetime

from datasources.places import listings
from datasources.places.tables import AUTHORS, GUIDES, PLACES, PlaceSource, PlaceStatus, RatingTier
from permissions.places.rules import GuideRule
from resolvers.places import finding
from schema.files import Image
from schema.kit.cache_ids import by_id
from schema.kit.directives import Cost, requires
from schema.kit.fields import field, link, object_type, related
from schema.kit.inputs import value
from schema.kit.relay import Connection, Node, entity, paged
from schema.places.access import MEMBER
from schema.places.geography import PointInput
from schema.places.member import GuideAuthor, LazyGuide
from schema.places.review import Review, Visit


@object_type()
class TierCount:
    """How many reviews gave one tier."""

    tier: RatingTier = field("The tier.")
    count: int = field("How many gave it.")


@object_type(cache_key=by_id)
class PlaceStats:
    """A place's public figures. Hidden reviews do not count."""

    review_count: int = field("How many reviews it has.")
    tier_counts: list[TierCount] = field("From S to F.", Cost(items=5), get=finding.tier_counts)
    average: float | None = field("From 1 to 5. Null without reviews.", get=finding.average)
    tier: RatingTier | None = field("The average, rounded half up.", get=finding.overall_tier)
    visit_count: int = field("How many visits are recorded.")


class _ByTier:
    tier: RatingTier | None = value("Only reviews that gave this tier.")


class _To:
    to: PointInput = value("The other point.")


@entity(PLACES, requires(GuideRule.PLACE_VISIBLE))
class Place(Node):
    """A place in a guide. Anyone sees its basics and stats; members see what people wrote."""

    guide: LazyGuide = link(GUIDES, "guide_id", "The guide.")
    external_id: str = field("Its id in the map it came from, or one made for it.")
    name: str = field("Its name.")
    address: str = field("Its address. May be empty.")
    category: str | None = field("What kind of place it is.")
    lat: float = field("Degrees north.")
    lng: float = field("Degrees east.")
    distance_meters: float = related(finding.distances, "As the crow flies.", args=_To)
    source: PlaceSource = field("Where it came from.")
    status: PlaceStatus = field("Whether it is on the map.")
    created_at: datetime = field("When it was added.")
    stats: PlaceStats = field("Its public figures.", get=lambda place: place)
    created_by: GuideAuthor | None = link(AUTHORS, "created_by", "Who added it.", MEMBER)
    photos: Connection[Image] | None = paged(
        listings.PLACE_PHOTOS, "The photos of its reviews, newest review first.", MEMBER
    )
    reviews: Connection[Review] | None = paged(
        listings.PLACE_REVIEWS,
        "The reviews the viewer may read, newest first.",
        MEMBER,
        args=_ByTier,
        by=("id", "guide_id"),
    )
    visits: Connection[Visit] | None = paged(
        listings.PLACE_VISITS, "Its visits, latest first.", MEMBER, by=("id", "guide_id")
    )
