from datetime import datetime
from typing import Any, ClassVar
from uuid import UUID, uuid4

from sqlalchemy import Index, Text, UniqueConstraint, text
from sqlalchemy.dialects.postgresql import JSONB, TSVECTOR
from sqlmodel import Field

from core.choice import Choice
from datasources.group_log import GroupLog, LogEntry
from datasources.outbox import head_sql
from datasources.point import Point
from datasources.table import Row, Table

AREA = "places"
_ACTIVE = text("status = 'ACTIVE'")


class GuideRole(Choice):
    """A person's place in a guide."""

    OWNER = "OWNER", "Runs the guide. There is always exactly one."
    MEMBER = "MEMBER", "Approved: reads and writes reviews, and adds places."
    PENDING = "PENDING", "Waits for approval, and sees what a visitor sees."


class RatingTier(Choice):
    """A verdict on a place. Each guide gives the tiers its own labels."""

    S = "S", "The best. Counts 5."
    A = "A", "Counts 4."
    B = "B", "Counts 3."
    C = "C", "Counts 2."
    F = "F", "The worst. Counts 1."


SCORES = dict(zip(RatingTier, (5, 4, 3, 2, 1), strict=True))


class PlaceSource(Choice):
    """Where a place came from."""

    NAVER_IMPORT = "NAVER_IMPORT", "A Naver Map bookmark file."
    USER_ADDED = "USER_ADDED", "A member, or a table that the owner imported."


class PlaceStatus(Choice):
    """Whether a place is on the map."""

    ACTIVE = "ACTIVE", "Anyone sees it."
    HIDDEN = "HIDDEN", "Off the map for now. Only the owner sees it."
    DELETED = "DELETED", "Removed. Only the owner sees it, and can restore it."


class RevisitIntent(Choice):
    """Whether someone would go again."""

    YES = "YES", "They would."
    MAYBE = "MAYBE", "They might."
    NO = "NO", "They would not."


class ChangeRequestType(Choice):
    """What a member asks the owner to do."""

    PLACE_EDIT = "PLACE_EDIT", "Give a place the proposed values."
    PLACE_DELETE = "PLACE_DELETE", "Delete a place."


class ChangeRequestStatus(Choice):
    """Where a change request stands."""

    OPEN = "OPEN", "Waits for the owner."
    APPROVED = "APPROVED", "Approved and applied."
    REJECTED = "REJECTED", "Turned down, with a reason."


class GuideAction(Choice):
    """An act of a guide's owner."""

    GUIDE_CREATED = "GUIDE_CREATED", "The guide was created."
    GUIDE_UPDATED = "GUIDE_UPDATED", "Its name, description or labels were changed."
    GUIDE_DELETED = "GUIDE_DELETED", "It was deleted."
    OWNERSHIP_TRANSFERRED = "OWNERSHIP_TRANSFERRED", "It was handed to a member."
    MEMBER_APPROVED = "MEMBER_APPROVED", "A pending person became a member."
    MEMBER_DEMOTED = "MEMBER_DEMOTED", "A member became pending again."
    MEMBER_REMOVED = "MEMBER_REMOVED", "A member or a pending person was removed."
    PLACE_EDITED = "PLACE_EDITED", "A place was edited."
    PLACE_HIDDEN = "PLACE_HIDDEN", "A place was hidden."
    PLACE_RESTORED = "PLACE_RESTORED", "A hidden or deleted place was made active."
    PLACE_DELETED = "PLACE_DELETED", "A place was deleted."
    PLACES_IMPORTED = "PLACES_IMPORTED", "Places were added from a file."
    REVIEW_HIDDEN = "REVIEW_HIDDEN", "A review was hidden."
    REVIEW_RESTORED = "REVIEW_RESTORED", "A hidden review was shown again."
    REQUEST_APPROVED = "REQUEST_APPROVED", "A change request was approved."
    REQUEST_REJECTED = "REQUEST_REJECTED", "A change request was rejected."
    STATS_RECOMPUTED = "STATS_RECOMPUTED", "The stats of every place were counted again."


class Guide(Row, table=True):
    """Its own id names the members' stream, and `queue_id` the owner's."""

    __tablename__ = "guides"
    __table_args__ = (Index("ix_guides_newest", "created_at", "id"),)

    name: str
    description: str | None = None
    labels: dict[str, str] = Field(default_factory=dict, sa_type=JSONB)
    queue_id: UUID = Field(default_factory=uuid4)
    created_at: datetime

    event_head: ClassVar[int]
    queue_head: ClassVar[int]


class GuideMember(Row, table=True):
    """The row stays when its person leaves, so that their reviews keep an author."""

    __tablename__ = "guide_members"
    __table_args__ = (
        UniqueConstraint("guide_id", "user_id"),
        Index("ix_guide_members_guide", "guide_id", "joined_at", "id"),
        Index(
            "uq_guide_members_owner",
            "guide_id",
            unique=True,
            postgresql_where=text("role = 'OWNER'"),
        ),
        Index("ix_guide_members_role", "guide_id", "role", "joined_at", "id"),
    )

    guide_id: UUID = Field(foreign_key="guides.id", ondelete="CASCADE")
    user_id: UUID = Field(foreign_key="users.id", index=True)
    nickname: str
    role: GuideRole = Field(sa_type=Text)
    joined_at: datetime
    left_at: datetime | None = None

    event_head: ClassVar[int]

    @property
    def active(self) -> bool:
        return self.left_at is None


class GuideAuthor(Row):
    """All that other members may know of a person. Nothing more is even read."""

    guide_id: UUID
    nickname: str


class Place(Row, table=True):
    __tablename__ = "places"
    __table_args__ = (
        UniqueConstraint("guide_id", "external_id"),
        Index("ix_places_name", "guide_id", "status", "sort_name", "id"),
        Index("ix_places_newest", "guide_id", "created_at", "id", postgresql_where=_ACTIVE),
        Index(
            "ix_places_rating",
            "guide_id",
            "average",
            "review_count",
            "id",
            postgresql_where=_ACTIVE,
        ),
    )

    guide_id: UUID = Field(foreign_key="guides.id", ondelete="CASCADE")
    external_id: str
    name: str
    address: str
    category: str | None = None
    lat: float
    lng: float
    source: PlaceSource = Field(sa_type=Text)
    status: PlaceStatus = Field(default=PlaceStatus.ACTIVE, sa_type=Text)
    # "C" gives one order on every Postgres, and that order is 가나다 for Hangul.
    sort_name: str = Field(sa_type=Text(collation="C"))
    search_text: str
    created_by: UUID = Field(foreign_key="guide_members.id", ondelete="CASCADE", index=True)
    created_at: datetime
    count_s: int = 0
    count_a: int = 0
    count_b: int = 0
    count_c: int = 0
    count_f: int = 0
    review_count: int = 0
    # 0 without reviews, which sorts such places last.
    average: float = 0
    visit_count: int = 0


class PlaceSearch(Row, table=True):
    """Triggers write it, and `shortlists` reads it.

    Its indexes are not on `places`, because there every review would have to add to them.
    """

    __tablename__ = "place_search"
    __table_args__ = (
        Index("ix_place_search_spot", "guide", "spot", postgresql_using="gist"),
        Index(
            "ix_place_search_terms",
            "terms",
            postgresql_using="gin",
            postgresql_with={"gin_pending_list_limit": 64},
        ),
    )

    id: UUID = Field(foreign_key="places.id", ondelete="CASCADE", primary_key=True)
    guide: Any = Field(sa_type=Point)
    spot: Any = Field(sa_type=Point)
    terms: str = Field(sa_type=TSVECTOR)


class Visit(Row, table=True):
    __tablename__ = "visits"
    __table_args__ = (Index("ix_visits_place", "place_id", "visited_at", "id"),)

    guide_id: UUID
    place_id: UUID = Field(foreign_key="places.id", ondelete="CASCADE")
    author_id: UUID = Field(foreign_key="guide_members.id", ondelete="CASCADE", index=True)
    visited_at: datetime
    companions: str | None = None
    revisit_intent: RevisitIntent | None = Field(default=None, sa_type=Text)
    created_at: datetime


class Review(Row, table=True):
    __tablename__ = "reviews"
    __table_args__ = (
        Index("ix_reviews_place", "place_id", "created_at", "id"),
        Index(
            "ix_reviews_hidden",
            "guide_id",
            "hidden_at",
            "id",
            postgresql_where=text("hidden_at IS NOT NULL"),
        ),
        Index("ix_reviews_visit", "visit_id", postgresql_where=text("visit_id IS NOT NULL")),
    )

    guide_id: UUID
    place_id: UUID = Field(foreign_key="places.id", ondelete="CASCADE")
    author_id: UUID = Field(foreign_key="guide_members.id", ondelete="CASCADE", index=True)
    visit_id: UUID | None = Field(default=None, foreign_key="visits.id", ondelete="SET NULL")
    tier: RatingTier = Field(sa_type=Text)
    body: str
    created_at: datetime
    edited_at: datetime | None = None
    hidden_at: datetime | None = None
    hidden_reason: str | None = None


class ReviewPhoto(Row, table=True):
    __tablename__ = "review_photos"
    __table_args__ = (UniqueConstraint("review_id", "position"),)

    review_id: UUID = Field(foreign_key="reviews.id", ondelete="CASCADE")
    position: int
    file_id: UUID = Field(foreign_key="files.id", index=True)


class PlaceChangeRequest(Row, table=True):
    __tablename__ = "place_change_requests"
    __table_args__ = (
        Index("ix_place_change_requests_guide", "guide_id", "created_at", "id"),
        Index("ix_place_change_requests_status", "guide_id", "status", "created_at", "id"),
    )

    guide_id: UUID
    place_id: UUID = Field(foreign_key="places.id", ondelete="CASCADE", index=True)
    author_id: UUID = Field(foreign_key="guide_members.id", ondelete="CASCADE", index=True)
    type: ChangeRequestType = Field(sa_type=Text)
    proposed: dict[str, Any] = Field(sa_type=JSONB)
    note: str | None = None
    status: ChangeRequestStatus = Field(default=ChangeRequestStatus.OPEN, sa_type=Text)
    rejection_reason: str | None = None
    created_at: datetime
    decided_at: datetime | None = None


class GuideLogEntry(LogEntry):
    action: GuideAction


GUIDES = Table(
    Guide, owners=["id"], computed={"event_head": head_sql(), "queue_head": head_sql("t.queue_id")}
)
MEMBERS = Table(GuideMember, group="guide_id", computed={"event_head": head_sql()})
AUTHORS = Table(GuideAuthor, group="guide_id", name="guide_members")
PLACES = Table(Place, group="guide_id", closed=True)
VISITS = Table(Visit, group="guide_id", closed=True, owners=("guide_id", "author_id"))
REVIEWS = Table(Review, group="guide_id", closed=True, owners=("guide_id", "author_id"))
REQUESTS = Table(
    PlaceChangeRequest, group="guide_id", closed=True, owners=("guide_id", "author_id")
)
LOG = GroupLog(GuideLogEntry, AREA, "guide-log")
