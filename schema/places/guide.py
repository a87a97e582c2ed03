from datetime import datetime

from datasources.places import listings, queries
from datasources.places.place_files import CATEGORY_LENGTH
from datasources.places.search import PlaceSort
from datasources.places.tables import (
    GUIDES,
    LOG,
    ChangeRequestStatus,
    GuideAction,
    GuideRole,
    PlaceStatus,
    RatingTier,
)
from resolvers import streams
from resolvers.places import finding, guides, live, members
from schema.kit.directives import PUBLIC, Cost
from schema.kit.fields import field, object_type, related
from schema.kit.inputs import number, text, value
from schema.kit.keys import ACCOUNT_HOLDER, Constant
from schema.kit.relay import Connection, Node, entity, paged
from schema.places.access import MEMBER, OWNER
from schema.places.geography import BoundsInput, PointInput
from schema.places.log import GuideLogEntry
from schema.places.member import GuideAuthor, GuideMember
from schema.places.place import Place
from schema.places.request import PlaceChangeRequest
from schema.places.review import Review


@object_type()
class RatingLabel:
    """What a guide calls one tier."""

    tier: RatingTier = field("The tier.")
    label: str = field("The owner's words for it, or its letter.")


class _Search:
    category: str | None = text("Only this category, exactly.", most=CATEGORY_LENGTH)
    text: str | None = text(
        "Words that must all be part of the name, address or category.", most=100, least=0
    )
    tier: RatingTier | None = value("Only places whose `stats.tier` is this.")
    bounds: BoundsInput | None = value("Only places inside these edges.")
    near: PointInput | None = value("The point that distances are measured from.")
    within_meters: float | None = number("Only places this close to `near`.", 0, 20_100_000)
    sort: PlaceSort = value("The order.", default=PlaceSort.NAME)


class _ByRole:
    role: GuideRole | None = value("Only people with this role.")


class _ByStatus:
    status: ChangeRequestStatus | None = value("Only requests with this status.")


class _ByAction:
    action: GuideAction | None = value("Only entries of this action.")


@entity(GUIDES, PUBLIC)
class Guide(Node):
    """A circle's shared map of places."""

    name: str = field("The guide's name.")
    description: str | None = field("What it is about.")
    rating_labels: list[RatingLabel] = field("From S to F.", Cost(items=5), get=guides.labels)
    categories: list[str] = related(
        queries.categories, "The 100 categories its places use most.", Cost(weight=100)
    )
    created_at: datetime = field("When it was created.")
    places: Connection[Place] = paged(
        finding.active,
        "Its active places. All filters given must hold.",
        Cost(weight=100, when=["text", "bounds", "near"]),
        args=_Search,
    )
    viewer_member: GuideMember | None = related(
        queries.present,
        "The viewer's record, or null if they have not joined.",
        by=("id", ACCOUNT_HOLDER),
    )
    owner: GuideAuthor | None = related(members.owners, "Its owner.", MEMBER)
    event_cursor: str | None = related(
        streams.cursors_of_owners,
        "Pass it to `guideActivity` as `after` to get all that follows this result.",
        MEMBER,
    )
    change_requests: Connection[PlaceChangeRequest] | None = paged(
        listings.CHANGE_REQUESTS,
        "Newest first: all for the owner, else one's own.",
        MEMBER,
        args=_ByStatus,
    )
    queue_cursor: str | None = related(
        live.queue_cursors, "The same for `guideModerationQueue`.", OWNER
    )
    members: Connection[GuideMember] | None = paged(
        listings.GUIDE_MEMBERS, "Its people, in order of joining.", OWNER, args=_ByRole
    )
    hidden_places: Connection[Place] | None = paged(
        listings.PLACES_BY_STATUS, "By name.", OWNER, by=("id", Constant(PlaceStatus.HIDDEN))
    )
    deleted_places: Connection[Place] | None = paged(
        listings.PLACES_BY_STATUS, "By name.", OWNER, by=("id", Constant(PlaceStatus.DELETED))
    )
    hidden_reviews: Connection[Review] | None = paged(
        listings.HIDDEN_REVIEWS, "Last hidden first.", OWNER
    )
    log: Connection[GuideLogEntry] | None = paged(
        LOG.listing, "Its owners' acts, newest first.", OWNER, args=_ByAction
    )
