from datetime import date
from uuid import UUID, uuid4

from sqlalchemy import Text, UniqueConstraint
from sqlmodel import Field

from datasources.study.words.entry import JlptLevel, StudyItemKind
from datasources.table import Row, Table

NEW_CARDS_PER_DAY = 20
TALLIES = ("again", "hard", "good", "easy", "new_cards", "quiz_answers", "quiz_correct")
COUNTS = ("learning", "review", "suspended", "passed")


class Tallied(Row):
    again: int = 0
    hard: int = 0
    good: int = 0
    easy: int = 0
    new_cards: int = 0
    quiz_answers: int = 0
    quiz_correct: int = 0


class StudyProfile(Tallied, table=True):
    """A learner's setting and all-time tallies. Its id is the user's."""

    __tablename__ = "study_profiles"

    id: UUID = Field(primary_key=True, foreign_key="users.id")
    new_cards_per_day: int = NEW_CARDS_PER_DAY
    version: UUID = Field(default_factory=uuid4)
    """Changes with the tallies. Random, so a transaction that rolls back uses up no later one."""


class DayTally(Tallied, table=True):
    __tablename__ = "study_days"
    __table_args__ = (UniqueConstraint("user_id", "day"),)

    user_id: UUID = Field(foreign_key="users.id")
    day: date


class ImportedDay(Tallied, table=True):
    """A day in another system, which has no reviews or quizzes here to be counted from."""

    __tablename__ = "imported_study_days"
    __table_args__ = (UniqueConstraint("user_id", "day"),)

    user_id: UUID = Field(foreign_key="users.id")
    day: date


class ShelfCount(Row, table=True):
    """A user's cards of one level and kind. Whatever else is on the shelf is new."""

    __tablename__ = "study_counts"
    __table_args__ = (UniqueConstraint("user_id", "level", "kind"),)

    user_id: UUID = Field(foreign_key="users.id")
    level: JlptLevel = Field(sa_type=Text)
    kind: StudyItemKind = Field(sa_type=Text)
    learning: int
    review: int
    suspended: int
    passed: int
    """How many items precede the first new one. The queue starts looking there."""


PROFILES = Table(StudyProfile)
DAYS = Table(DayTally, group="user_id", owners=())
IMPORTED_DAYS = Table(ImportedDay, group="user_id", owners=())
SHELF_COUNTS = Table(ShelfCount, group="user_id", owners=())
