from datetime import date, datetime
from uuid import UUID

from sqlalchemy import Index, Text, UniqueConstraint, text
from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import Field

from core.choice import Choice
from datasources.study.words.entry import JlptLevel, StudyItemKind
from datasources.table import Row, Table


class QuizQuestionType(Choice):
    """What a question asks about a word or a kanji."""

    MEANING = "MEANING", "What it means."
    READING = "READING", "How it is read. Never asked about a word in kana."


class QuizSource(Choice):
    """Which items of a level a quiz asks about."""

    ALL = "ALL", "Any, at random."
    STUDIED = "STUDIED", "Those whose cards the viewer has reviewed, at random."
    WEAKEST = "WEAKEST", "Those that the viewer has got wrong, the weakest first."


class Quiz(Row, table=True):
    __tablename__ = "quizzes"
    __table_args__ = (
        UniqueConstraint("user_id", "number"),
        Index("ix_quizzes_live", "started_at", postgresql_where=text("archived_at IS NULL")),
    )

    user_id: UUID = Field(foreign_key="users.id")
    number: int
    level: JlptLevel = Field(sa_type=Text)
    kind: StudyItemKind = Field(sa_type=Text)
    question_count: int
    answered_count: int = 0
    correct_count: int = 0
    started_at: datetime
    ended_at: datetime | None = None
    archived_at: datetime | None = None

    @property
    def score(self) -> int:
        return round(100 * self.correct_count / self.question_count)


class QuizQuestion(Row, table=True):
    __tablename__ = "quiz_questions"
    __table_args__ = (UniqueConstraint("quiz_id", "position"),)

    quiz_id: UUID = Field(foreign_key="quizzes.id")
    user_id: UUID = Field(foreign_key="users.id", index=True)
    item_id: UUID = Field(foreign_key="study_items.id")
    position: int
    type: QuizQuestionType = Field(sa_type=Text)
    prompt: str
    choices: list[str] = Field(sa_type=JSONB)
    answer: int
    """Secret until `given_choice` is set. Show `correct_choice` instead."""
    given_choice: int | None = None
    answered_at: datetime | None = None
    day: date | None = None

    @property
    def correct_choice(self) -> int | None:
        return None if self.given_choice is None else self.answer

    @property
    def is_correct(self) -> bool | None:
        return None if self.given_choice is None else self.given_choice == self.answer

    @property
    def revealed_item_id(self) -> UUID | None:
        return None if self.given_choice is None else self.item_id


class QuizItemStats(Row, table=True):
    __tablename__ = "quiz_item_stats"
    __table_args__ = (UniqueConstraint("user_id", "item_id"),)

    user_id: UUID = Field(foreign_key="users.id")
    item_id: UUID = Field(foreign_key="study_items.id")
    attempts: int
    correct: int
    last_answered_at: datetime = Field(index=True)

    @property
    def accuracy(self) -> float:
        return self.correct / self.attempts


class ArchivedAnswers(Row, table=True):
    """What a recount needs of the questions that archiving has deleted."""

    __tablename__ = "quiz_archive"
    __table_args__ = (UniqueConstraint("user_id", "day"),)

    user_id: UUID = Field(foreign_key="users.id")
    day: date
    answers: int
    correct: int


QUIZZES = Table(Quiz, group="user_id", owners=())
QUESTIONS = Table(QuizQuestion, group="user_id", owners=())
ITEM_STATS = Table(QuizItemStats, group="user_id", owners=())
ARCHIVE = Table(ArchivedAnswers, group="user_id", owners=())
