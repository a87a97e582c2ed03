from datetime import date, datetime
from typing import Any
from uuid import UUID

from sqlalchemy import Index, Text, UniqueConstraint, text
from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import Field

from core.choice import Choice
from datasources.study.words.entry import JlptLevel, StudyItemKind
from datasources.table import Row, Table

MATURE_DAYS = 21


class CardState(Choice):
    """How far a card has come."""

    NEW = "NEW", "Never reviewed."
    LEARNING = "LEARNING", f"Its interval is under {MATURE_DAYS} days."
    REVIEW = "REVIEW", f"Its interval is {MATURE_DAYS} days or more."


class CardGrade(Choice):
    """How well a card was remembered."""

    AGAIN = "AGAIN", "Forgotten."
    HARD = "HARD", "Remembered with effort."
    GOOD = "GOOD", "Remembered."
    EASY = "EASY", "Remembered at once."


def state_of(interval_days: int | None) -> CardState:
    if interval_days is None:
        return CardState.NEW
    return CardState.LEARNING if interval_days < MATURE_DAYS else CardState.REVIEW


STATE_SQL = f"""
    CASE WHEN t.due IS NULL THEN 'NEW'
    WHEN t.due - t.last_reviewed < {MATURE_DAYS} THEN 'LEARNING' ELSE 'REVIEW' END
"""


class Card(Row, table=True):
    """Is made when its item is first reviewed or suspended. Until then the item counts as new."""

    __tablename__ = "cards"
    __table_args__ = (
        UniqueConstraint("user_id", "item_id"),
        Index("ix_cards_user", "user_id", "created_at", "id"),
        Index(
            "ix_cards_due",
            *("user_id", "due", "id"),
            postgresql_include=["level", "kind"],
            postgresql_where=text("NOT suspended"),
        ),
    )

    user_id: UUID = Field(foreign_key="users.id")
    item_id: UUID = Field(foreign_key="study_items.id")
    level: JlptLevel = Field(sa_type=Text)
    kind: StudyItemKind = Field(sa_type=Text)
    stability: float | None = None
    difficulty: float | None = None
    due: date | None = None
    last_reviewed: date | None = None
    repetitions: int = 0
    lapses: int = 0
    suspended: bool = False
    created_at: datetime

    @property
    def interval_days(self) -> int | None:
        return (self.due - self.last_reviewed).days if self.due and self.last_reviewed else None

    @property
    def state(self) -> CardState:
        return state_of(self.interval_days)


class StudySession(Row, table=True):
    __tablename__ = "study_sessions"
    __table_args__ = (UniqueConstraint("user_id", "number"), Index(None, "user_id", "day"))

    user_id: UUID = Field(foreign_key="users.id")
    number: int
    level: JlptLevel = Field(sa_type=Text)
    kind: StudyItemKind | None = Field(sa_type=Text)
    day: date
    card_limit: int
    review_count: int = 0
    started_at: datetime
    ends_at: datetime
    """Brought forward if the session is finished early."""

    def is_open(self, now: datetime) -> bool:
        return now < self.ends_at


class CardReview(Row, table=True):
    __tablename__ = "card_reviews"
    __table_args__ = (
        UniqueConstraint("user_id", "number"),
        Index("ix_card_reviews_card", "card_id", "number"),
        Index("ix_card_reviews_session", "session_id", "number"),
    )

    user_id: UUID = Field(foreign_key="users.id")
    number: int
    """Its place in the user's log. Timestamps can tie."""
    card_id: UUID = Field(foreign_key="cards.id")
    session_id: UUID = Field(foreign_key="study_sessions.id")
    grade: CardGrade = Field(sa_type=Text)
    state_before: CardState = Field(sa_type=Text)
    interval_days: int
    before: dict[str, Any] = Field(sa_type=JSONB)
    """The card's schedule until then, which an undo puts back."""
    day: date
    reviewed_at: datetime


CARDS = Table(Card, group="user_id", owners=())
SESSIONS = Table(StudySession, group="user_id", owners=())
REVIEWS = Table(CardReview, group="user_id", owners=())
