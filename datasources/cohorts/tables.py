import datetime as dt
from typing import Any, ClassVar
from uuid import UUID, uuid4

from sqlalchemy import Index, Text, UniqueConstraint, Uuid, text
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlmodel import Field

from datasources.cohorts.choices import CohortAction, MatchMethod, Mbti, ReadingStatus
from datasources.cohorts.rosters import ParticipantRole
from datasources.group_log import GroupLog, LogEntry
from datasources.outbox import head_sql
from datasources.table import Row, Table

AREA = "cohorts"
MOST_DAYS = 366


def _within(table: str, *, index: bool = True) -> Any:
    return Field(foreign_key=f"{table}.id", ondelete="CASCADE", index=index)


def _unique_where(name: str, condition: str, *columns: str) -> Index:
    return Index(name, *columns, unique=True, postgresql_where=text(condition))


class Cohort(Row, table=True):
    __tablename__ = "cohorts"
    __table_args__ = (Index("ix_cohorts_start", "start_date", "id"),)

    name: str
    start_date: dt.date
    end_date: dt.date
    access_code: str = Field(index=True)
    created_at: dt.datetime

    event_head: ClassVar[int]

    def runs_on(self, day: dt.date) -> bool:
        return self.start_date <= day <= self.end_date

    def days_through(self, day: dt.date) -> int:
        return max(0, (min(day, self.end_date) - self.start_date).days + 1)


class CohortQuestion(Row, table=True):
    __tablename__ = "cohort_questions"
    __table_args__ = (UniqueConstraint("cohort_id", "day"),)

    cohort_id: UUID = _within("cohorts", index=False)
    day: dt.date
    text: str


class Participant(Row, table=True):
    """A seat. The row stays when it is removed, so that what was written keeps an author."""

    __tablename__ = "cohort_participants"
    __table_args__ = (
        Index("ix_cohort_participants_name", "cohort_id", "name", "id"),
        _unique_where("uq_cohort_participants_phone", "removed_at IS NULL", "cohort_id", "phone"),
        _unique_where(
            "uq_cohort_participants_account", "removed_at IS NULL", "cohort_id", "account_id"
        ),
        Index("ix_cohort_participants_role", "cohort_id", "role", "name", "id"),
    )

    cohort_id: UUID = _within("cohorts", index=False)
    name: str = Field(sa_type=Text(collation="C"))
    phone: str | None
    role: ParticipantRole = Field(sa_type=Text)
    # A reset draws a new one, which closes drafts and conversations. It also names the inbox.
    tenure_id: UUID = Field(default_factory=uuid4)
    guest_id: UUID | None = Field(default=None, foreign_key="users.id", unique=True)
    account_id: UUID | None = Field(default=None, foreign_key="users.id", index=True)
    pin_hash: str | None = None
    claimed_at: dt.datetime | None = None
    invitation_digest: bytes | None = Field(default=None, unique=True)
    invitation_expires_at: dt.datetime | None = None
    photo_id: UUID | None = Field(default=None, foreign_key="files.id", index=True)
    bio: str | None = None
    mbti: Mbti | None = Field(default=None, sa_type=Text)
    job: str | None = None
    interests: list[str] = Field(default_factory=list, sa_type=ARRAY(Text))
    genres: list[str] = Field(default_factory=list, sa_type=ARRAY(Text))
    book: dict[str, Any] | None = Field(default=None, sa_type=JSONB)
    created_at: dt.datetime
    removed_at: dt.datetime | None = None

    event_head: ClassVar[int]

    @property
    def holder_id(self) -> UUID | None:
        return self.account_id or self.guest_id

    @property
    def user_ids(self) -> list[UUID]:
        return [key for key in (self.account_id, self.guest_id) if key]


class CohortNotice(Row, table=True):
    __tablename__ = "cohort_notices"
    __table_args__ = (UniqueConstraint("cohort_id", "position"),)

    cohort_id: UUID = _within("cohorts", index=False)
    position: int
    # None for a super admin without a seat.
    author_id: UUID | None = _within("cohort_participants")
    tenure_id: UUID | None
    written_by: UUID = Field(foreign_key="users.id", index=True)
    title: str | None = None
    content: str
    links: list[str] = Field(sa_type=ARRAY(Text))
    created_at: dt.datetime
    edited_at: dt.datetime | None = None


class CohortNoticeImage(Row, table=True):
    __tablename__ = "cohort_notice_images"
    __table_args__ = (UniqueConstraint("notice_id", "position"),)

    notice_id: UUID = _within("cohort_notices", index=False)
    position: int
    file_id: UUID = Field(foreign_key="files.id", index=True)


class ReadingSubmission(Row, table=True):
    __tablename__ = "reading_submissions"
    __table_args__ = (
        Index("ix_reading_submissions_cohort", "cohort_id", "day", "submitted_at", "id"),
        # With these columns, statistics need not read the rows, which are wide.
        Index(
            "uq_reading_submissions_day",
            *("author_id", "day"),
            unique=True,
            postgresql_include=["id", "submitted_at", "book_key"],
            postgresql_where=text("status = 'APPROVED'"),
        ),
        Index("ix_reading_submissions_author", "author_id", "day"),
        Index(
            "ix_reading_submissions_feed",
            *("cohort_id", "submitted_at", "id"),
            postgresql_include=["day"],
            postgresql_where=text("status = 'APPROVED'"),
        ),
        Index(
            "ix_reading_submissions_drafts",
            "author_id",
            "created_at",
            "id",
            postgresql_where=text("status = 'DRAFT'"),
        ),
    )

    cohort_id: UUID = _within("cohorts", index=False)
    author_id: UUID = _within("cohort_participants", index=False)
    tenure_id: UUID
    written_by: UUID = Field(foreign_key="users.id", index=True)
    status: ReadingStatus = Field(sa_type=Text)
    day: dt.date
    book: dict[str, Any] | None = Field(default=None, sa_type=JSONB)
    book_key: str | None = Field(default=None, sa_type=Text(collation="C"))
    photo_id: UUID | None = Field(default=None, foreign_key="files.id", index=True)
    review: str | None = None
    question: str | None = None
    answer: str | None = None
    created_at: dt.datetime
    submitted_at: dt.datetime | None = None
    edited_at: dt.datetime | None = None


class Conversation(Row, table=True):
    """Between two tenures, of which the lower id comes first."""

    __tablename__ = "cohort_conversations"
    __table_args__ = (UniqueConstraint("first_tenure", "second_tenure"),)

    cohort_id: UUID = _within("cohorts")
    first_id: UUID = _within("cohort_participants")
    second_id: UUID = _within("cohort_participants")
    first_tenure: UUID
    second_tenure: UUID = Field(index=True)
    last_number: int = 0
    last_message_at: dt.datetime

    @property
    def tenures(self) -> tuple[UUID, UUID]:
        return self.first_tenure, self.second_tenure


class DirectMessage(Row, table=True):
    __tablename__ = "direct_messages"
    __table_args__ = (
        UniqueConstraint("conversation_id", "number"),
        Index("ix_direct_messages_cohort", "cohort_id", "created_at"),
        Index(
            "ix_direct_messages_unread", "receiver_tenure", postgresql_where=text("read_at IS NULL")
        ),
        Index("ix_direct_messages_sender", "sender_id", "created_at"),
        Index("ix_direct_messages_receiver", "receiver_id", "created_at"),
        Index("ix_direct_messages_writer", "written_by", "cohort_id"),
    )

    cohort_id: UUID
    conversation_id: UUID = _within("cohort_conversations", index=False)
    number: int
    sender_id: UUID
    receiver_id: UUID
    sender_tenure: UUID
    receiver_tenure: UUID
    written_by: UUID = Field(foreign_key="users.id")
    content: str
    created_at: dt.datetime
    read_at: dt.datetime | None = None

    @property
    def tenures(self) -> tuple[UUID, UUID]:
        return self.sender_tenure, self.receiver_tenure


class InspectedMessage(Row):
    """A direct message as the audited field shows it."""

    cohort_id: UUID
    conversation_id: UUID
    sender_id: UUID
    receiver_id: UUID
    content: str
    created_at: dt.datetime
    read_at: dt.datetime | None


class DailyMatch(Row, table=True):
    __tablename__ = "daily_matches"
    __table_args__ = (UniqueConstraint("cohort_id", "day"),)

    cohort_id: UUID = _within("cohorts", index=False)
    day: dt.date
    similar_ids: list[UUID] = Field(sa_type=ARRAY(Uuid))
    similar_reason: str
    opposite_ids: list[UUID] = Field(sa_type=ARRAY(Uuid))
    opposite_reason: str
    method: MatchMethod = Field(sa_type=Text)
    adjusted: bool = False
    automatic: bool = False
    # False while a match that was confirmed ahead waits for its day's event.
    announced: bool
    confirmed_at: dt.datetime


class CohortLogEntry(LogEntry):
    action: CohortAction


COHORTS = Table(Cohort, owners=["id"], computed={"event_head": head_sql()})
QUESTIONS = Table(CohortQuestion, group="cohort_id")
SEATS = Table(Participant, group="cohort_id", computed={"event_head": head_sql("t.tenure_id")})
_OF_WORK = ("cohort_id", "written_by", "author_id", "tenure_id")
_OF_MESSAGES = ("cohort_id", "written_by", "sender_id", "sender_tenure")
NOTICES = Table(CohortNotice, group="cohort_id", closed=True, owners=_OF_WORK)
SUBMISSIONS = Table(ReadingSubmission, group="cohort_id", closed=True, owners=_OF_WORK)
CONVERSATIONS = Table(Conversation, group="cohort_id", closed=True)
MESSAGES = Table(DirectMessage, group="cohort_id", closed=True, owners=_OF_MESSAGES)
INSPECTED = Table(InspectedMessage, group="cohort_id", name="direct_messages", owners=_OF_MESSAGES)
MATCHES = Table(DailyMatch, group="cohort_id", closed=True)
LOG = GroupLog(CohortLogEntry, AREA, "cohort-log")
