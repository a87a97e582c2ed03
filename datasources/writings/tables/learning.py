from datetime import datetime
from typing import Any
from uuid import UUID

from sqlalchemy import Index, Text, UniqueConstraint, Uuid
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlmodel import Field, SQLModel

from core.choice import Choice
from datasources.table import Row, Table
from datasources.writings.tables.teams import OF_A_STUDENT


class LessonCategory(Choice):
    """What a lesson teaches."""

    VOCABULARY = "VOCABULARY", "Choosing words."
    SENTENCE = "SENTENCE", "Building sentences."
    SPELLING = "SPELLING", "Spelling and punctuation."
    EXPRESSION = "EXPRESSION", "Senses, feelings and speech."
    STRUCTURE = "STRUCTURE", "The shape of a whole text."


class StickerCategory(Choice):
    """What a sticker is for."""

    LEARNING = "LEARNING", "Lessons and levels."
    CHALLENGE = "CHALLENGE", "Keeping at it."
    SPECIAL = "SPECIAL", "An occasion, or a teacher's praise."


class StickerRarity(Choice):
    """How hard a sticker is to get."""

    COMMON = "COMMON", "Within the first days."
    RARE = "RARE", "After some weeks."
    EPIC = "EPIC", "After some months."
    LEGENDARY = "LEGENDARY", "Few ever get it."


class StickerConditionKind(Choice):
    """What unlocks a sticker."""

    WRITING_COUNT = "WRITING_COUNT", "Publishing `threshold` writings."
    LESSON = "LESSON", "Completing `lesson`."
    LEVEL = "LEVEL", "Reaching level `threshold`."
    STREAK = "STREAK", "Attending on `threshold` days in a row."
    MANUAL = "MANUAL", "A team's owner awards it."


class Lesson(Row, table=True):
    """Lessons and stickers are never deleted, so the arrays of their ids stay whole."""

    __tablename__ = "lessons"
    __table_args__ = (Index("ix_lessons_order", "level", "position", "id"),)

    title: str
    description: str
    level: int
    category: LessonCategory = Field(sa_type=Text)
    position: int
    theory: str
    examples: list[str] = Field(default_factory=list, sa_type=JSONB)
    exercises: list[dict[str, Any]] = Field(sa_type=JSONB)
    # Goes up when the exercises change, which hides the new answers again.
    revision: int = 1
    required_ids: list[UUID] = Field(default_factory=list, sa_type=ARRAY(Uuid))
    reward_experience: int
    reward_sticker_ids: list[UUID] = Field(default_factory=list, sa_type=ARRAY(Uuid))
    is_active: bool = True
    created_at: datetime


class LessonAttempt(Row, table=True):
    __tablename__ = "lesson_attempts"
    __table_args__ = (
        UniqueConstraint("student_id", "lesson_id", "number"),
        Index("ix_lesson_attempts_student", "student_id", "created_at", "number", "id"),
    )

    home_id: UUID
    student_id: UUID = Field(foreign_key="students.id", ondelete="CASCADE")
    lesson_id: UUID = Field(foreign_key="lessons.id", index=True)
    number: int
    revision: int
    marks: list[dict[str, Any]] = Field(sa_type=JSONB)
    score: int
    passed: bool
    completed_lesson: bool
    created_at: datetime


class Sticker(Row, table=True):
    __tablename__ = "stickers"
    __table_args__ = (Index("ix_stickers_age", "created_at", "id"),)

    name: str
    description: str
    # The name of a picture that ships with Moim, shown unless there is an upload.
    picture: str | None = None
    image_id: UUID | None = Field(default=None, foreign_key="files.id", index=True)
    category: StickerCategory = Field(sa_type=Text)
    rarity: StickerRarity = Field(sa_type=Text)
    kind: StickerConditionKind = Field(sa_type=Text)
    threshold: int | None = None
    lesson_id: UUID | None = Field(default=None, foreign_key="lessons.id")
    is_active: bool = True
    created_at: datetime


class StickerUnlock(Row, table=True):
    __tablename__ = "sticker_unlocks"
    __table_args__ = (
        UniqueConstraint("student_id", "sticker_id"),
        Index("ix_sticker_unlocks_sticker", "sticker_id"),
        Index("ix_sticker_unlocks_student", "student_id", "created_at", "id"),
    )

    student_id: UUID = Field(foreign_key="students.id", ondelete="CASCADE")
    sticker_id: UUID = Field(foreign_key="stickers.id")
    created_at: datetime


class Credit(SQLModel, table=True):
    """A writing or a text that has earned its experience. It outlives the writing."""

    __tablename__ = "writing_credits"

    student_id: UUID = Field(primary_key=True, foreign_key="students.id", ondelete="CASCADE")
    key: str = Field(primary_key=True)


LESSONS = Table(Lesson)
ATTEMPTS = Table(LessonAttempt, group="home_id", owners=OF_A_STUDENT)
STICKERS = Table(Sticker)
UNLOCKS = Table(StickerUnlock, group="student_id")
