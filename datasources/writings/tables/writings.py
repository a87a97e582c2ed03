from datetime import date, datetime
from typing import Any
from uuid import UUID

from sqlalchemy import Index, Text, text
from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import Field, SQLModel

from core.choice import Choice
from datasources.table import Row, Table
from datasources.writings.tables.teams import OF_A_STUDENT

SHARED = "t.status = 'PUBLISHED' AND t.on_team_topic"
"""`Writing.shared` in SQL."""


class WritingStatus(Choice):
    """Whether a writing is handed in."""

    DRAFT = "DRAFT", "Only its author and their linked account read it."
    PUBLISHED = "PUBLISHED", "Finished. On a team topic, the team's owner reads it too."


class WritingHelpStatus(Choice):
    """Where a hint or a picture stands."""

    PENDING = "PENDING", "Asked for. `studentEvents` tells when it is done."
    READY = "READY", "Done."
    FAILED = "FAILED", "It could not be made, and took nothing from the quota."


class Writing(Row, table=True):
    __tablename__ = "writings"
    __table_args__ = (
        Index("ix_writings_student", "student_id", "created_at", "id"),
        Index(
            "ix_writings_shared",
            *("home_id", "published_at", "id"),
            postgresql_where=text("status = 'PUBLISHED' AND on_team_topic"),
        ),
        Index("ix_writings_topic", "topic_id", "published_at", "id"),
    )

    home_id: UUID
    student_id: UUID = Field(foreign_key="students.id", ondelete="CASCADE")
    topic_id: UUID | None = Field(
        default=None, foreign_key="writing_topics.id", ondelete="SET NULL"
    )
    on_team_topic: bool = False
    title: str
    content: str
    text_hash: str
    word_count: int
    char_count: int
    distortion_areas: list[dict[str, Any]] = Field(default_factory=list, sa_type=JSONB)
    status: WritingStatus = Field(default=WritingStatus.DRAFT, sa_type=Text)
    version: int = 1
    created_at: datetime
    updated_at: datetime
    published_at: datetime | None = None
    taken_down_at: datetime | None = None

    @property
    def shared(self) -> bool:
        """Whether the team may see it."""
        return self.status is WritingStatus.PUBLISHED and self.on_team_topic


class WritingAnalysis(Row, table=True):
    """Has its writing's id. It counts only while both have the same `text_hash`."""

    __tablename__ = "writing_analyses"

    id: UUID = Field(primary_key=True, foreign_key="writings.id", ondelete="CASCADE")
    text_hash: str
    analyser: str
    findings: dict[str, Any] = Field(sa_type=JSONB)
    lemmas: dict[str, int] = Field(sa_type=JSONB)
    created_at: datetime


class WritingComment(Row, table=True):
    __tablename__ = "writing_comments"
    __table_args__ = (Index("ix_writing_comments_writing", "writing_id", "created_at", "id"),)

    home_id: UUID
    writing_id: UUID = Field(foreign_key="writings.id", ondelete="CASCADE")
    user_id: UUID = Field(foreign_key="users.id", index=True)
    # None for the team's owner.
    student_id: UUID | None = Field(foreign_key="students.id", ondelete="CASCADE", index=True)
    body: str
    created_at: datetime


class WritingHint(Row, table=True):
    __tablename__ = "writing_hints"
    __table_args__ = (Index("ix_writing_hints_writing", "writing_id", "number"),)

    home_id: UUID
    student_id: UUID
    writing_id: UUID = Field(foreign_key="writings.id", ondelete="CASCADE")
    number: int
    question: str | None
    status: WritingHelpStatus = Field(sa_type=Text)
    hints: list[str] = Field(default_factory=list, sa_type=JSONB)
    model: str | None = None
    created_at: datetime


class WritingPicture(Row, table=True):
    """A writing keeps its newest finished picture, and at most one request after it."""

    __tablename__ = "writing_pictures"

    home_id: UUID
    student_id: UUID
    writing_id: UUID = Field(foreign_key="writings.id", ondelete="CASCADE", index=True)
    status: WritingHelpStatus = Field(sa_type=Text)
    prompt: str
    model: str
    file_id: UUID | None = Field(default=None, foreign_key="files.id", index=True)
    created_at: datetime
    generated_at: datetime | None = None


class AssistantUse(SQLModel, table=True):
    """Apart from hints and pictures, so that deleting a writing gives no quota back."""

    __tablename__ = "writing_assistant_uses"

    day: date = Field(primary_key=True)
    kind: str = Field(primary_key=True)
    holder_id: UUID = Field(primary_key=True)
    used: int


WRITINGS = Table(Writing, group="home_id", owners=OF_A_STUDENT)
ANALYSES = Table(WritingAnalysis)
COMMENTS = Table(WritingComment, group="home_id", closed=True, owners=(*OF_A_STUDENT, "user_id"))
HINTS = Table(WritingHint, group="home_id", owners=OF_A_STUDENT)
PICTURES = Table(WritingPicture, group="home_id", owners=OF_A_STUDENT)

analysis_of_text = ANALYSES.by_pair("id", "text_hash")
