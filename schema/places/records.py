from datetime import datetime

from strawberry import ID

from datasources.places.tables import (
    GUIDES,
    MEMBERS,
    PLACES,
    REVIEWS,
    VISITS,
    GuideRole,
    PlaceSource,
    PlaceStatus,
    RatingTier,
    RevisitIntent,
)
from resolvers.places import records
from schema.kit.inputs import value
from schema.kit.records import ACCOUNT, like, old_id, past, picture, record_kind
from schema.places.mutations.guides import CreateGuide, RatingLabelInput, SetRatingLabels
from schema.places.mutations.members import JoinGuide
from schema.places.mutations.places import AddPlace
from schema.places.mutations.reviews import CreateReview, HideReview
from schema.places.mutations.visits import VisitInput
from schema.places.review import MOST_PHOTOS

_AUTHOR = "Its author, a present or past member of the place's guide."


@record_kind("guide", GUIDES, records.store_guides)
class GuideRecord:
    """A guide, with its owner as its first member."""

    owner_id: ID = old_id(ACCOUNT, "A full account.")
    owner_nickname: str = like(CreateGuide, "nickname", "The owner's name in this guide.")
    name: str = like(CreateGuide)
    description: str | None = like(CreateGuide)
    labels: list[RatingLabelInput] | None = like(SetRatingLabels)
    created_at: datetime = past("When it was created.")


@record_kind("guideMember", MEMBERS, records.store_members, key=("guide_id", "user_id"))
class GuideMemberRecord:
    """A present or past member. The owner needs no such record."""

    guide_id: ID = old_id("guide", "The guide.")
    user_id: ID = old_id(ACCOUNT, "The person.")
    nickname: str = like(JoinGuide, description="Their name in this guide.")
    role: GuideRole = value("Whether they are approved.", default=GuideRole.MEMBER)
    joined_at: datetime = past("When they joined.")
    left_at: datetime | None = past("When they left, or were removed.")


@record_kind("place", PLACES, records.store_places, after=["guideMember"])
class PlaceRecord:
    """A place. Its stats are counted from its reviews and visits."""

    guide_id: ID = old_id("guide", "The guide.")
    added_by_id: ID | None = old_id(ACCOUNT, "A present or past member. The owner unless given.")
    external_id: str | None = like(AddPlace)
    name: str = like(AddPlace)
    address: str = like(AddPlace)
    category: str | None = like(AddPlace)
    lat: float = like(AddPlace)
    lng: float = like(AddPlace)
    source: PlaceSource = value("Where it came from.", default=PlaceSource.USER_ADDED)
    status: PlaceStatus = value("Whether it is on the map.", default=PlaceStatus.ACTIVE)
    created_at: datetime = past("When it was added.")


@record_kind("visit", VISITS, records.store_visits)
class VisitRecord:
    """A time that a member went to a place."""

    place_id: ID = old_id("place", "The place.")
    author_id: ID = old_id(ACCOUNT, _AUTHOR)
    visited_at: datetime = past("When they went.")
    companions: str | None = like(VisitInput)
    revisit_intent: RevisitIntent | None = like(VisitInput)
    created_at: datetime | None = past("When it was recorded. `visitedAt` unless given.")


@record_kind("review", REVIEWS, records.store_reviews)
class ReviewRecord:
    """A review of a place."""

    place_id: ID = old_id("place", "The place.")
    author_id: ID = old_id(ACCOUNT, _AUTHOR)
    visit_id: ID | None = old_id("visit", "One of the author's visits to this place.")
    tier: RatingTier = like(CreateReview)
    body: str = like(CreateReview)
    photos: list[str] | None = picture("Its photos, in order.", of="author_id", most=MOST_PHOTOS)
    created_at: datetime = past("When it was written.")
    edited_at: datetime | None = past("When it was last edited.")
    hidden_at: datetime | None = past("When it was hidden, which keeps it out of the stats.")
    hidden_reason: str | None = like(HideReview, "reason")
