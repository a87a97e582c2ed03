from datetime import datetime
from uuid import UUID

from sqlalchemy import Index, Text
from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import Field

from core.choice import Choice
from datasources.table import Row, Table
from datasources.writings.tables.teams import OF_A_STUDENT

SYSTEM_HOME = UUID(int=0)


class TopicScope(Choice):
    """Who a topic is for."""

    SYSTEM = "SYSTEM", "Everyone who is signed in."
    TEAM = "TEAM", "One team."
    PERSONAL = "PERSONAL", "Its author."


class TopicCategory(Choice):
    """What a topic asks a child to write about."""

    DAILY = "DAILY", "Everyday life."
    IMAGINATION = "IMAGINATION", "Something made up."
    EMOTION = "EMOTION", "A feeling."
    EXPERIENCE = "EXPERIENCE", "Something that happened to them."


class TopicDifficulty(Choice):
    """How much a topic asks."""

    EASY = "EASY", "A few sentences."
    MEDIUM = "MEDIUM", "A paragraph or two."
    HARD = "HARD", "A whole story or argument."


class Topic(Row, table=True):
    __tablename__ = "writing_topics"
    __table_args__ = (
        Index("ix_writing_topics_home", "home_id", "created_at", "id"),
        Index("ix_writing_topics_team", "team_id", "created_at", "id"),
    )

    home_id: UUID
    scope: TopicScope = Field(sa_type=Text)
    team_id: UUID | None = Field(default=None, foreign_key="teams.id", ondelete="CASCADE")
    student_id: UUID | None = Field(
        default=None, foreign_key="students.id", ondelete="CASCADE", index=True
    )
    title: str
    description: str
    category: TopicCategory = Field(sa_type=Text)
    difficulty: TopicDifficulty = Field(sa_type=Text)
    keywords: list[str] = Field(default_factory=list, sa_type=JSONB)
    example_prompts: list[str] = Field(default_factory=list, sa_type=JSONB)
    title_template: str | None = None
    content_template: str | None = None
    is_active: bool = True
    created_at: datetime


TOPICS = Table(Topic, group="home_id", owners=OF_A_STUDENT)
