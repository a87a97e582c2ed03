from datetime import date, datetime
from typing import ClassVar
from uuid import UUID, uuid4

from sqlalchemy import Index, Text, UniqueConstraint
from sqlmodel import Field, SQLModel

from core.choice import Choice
from datasources.group_log import GroupLog, LogEntry
from datasources.outbox import head_sql
from datasources.table import Row, Table

AREA = "writings"
MOST_STUDENTS = 300
MOST_LEVEL = 100
EXPERIENCE_PER_LEVEL = 100


class TeamSecurityMode(Choice):
    """How students sign in to a team."""

    SIMPLE = (
        "SIMPLE",
        "Code and name. A known name resumes that student, so a classmate can sign in as another.",
    )
    NORMAL = "NORMAL", "Code, name and PIN. Only students on the roster."
    OPEN = "OPEN", "Code and name. Always a new student, unless already signed in as one."


class TeamAction(Choice):
    """An act of a team's owner."""

    TEAM_CREATED = "TEAM_CREATED", "The team was created."
    TEAM_UPDATED = "TEAM_UPDATED", "Its settings were changed."
    TEAM_DELETED = "TEAM_DELETED", "It was deleted."
    CODE_CHANGED = "CODE_CHANGED", "It got a new code."
    STUDENT_ADDED = "STUDENT_ADDED", "A student was put on the roster."
    STUDENTS_IMPORTED = "STUDENTS_IMPORTED", "Students were added from a file."
    STUDENT_RENAMED = "STUDENT_RENAMED", "A student was renamed."
    STUDENT_REMOVED = "STUDENT_REMOVED", "A student was taken off the roster."
    STUDENT_RESTORED = "STUDENT_RESTORED", "A removed student was put back."
    STUDENT_ERASED = "STUDENT_ERASED", "A removed student's work was deleted."
    PIN_RESET = "PIN_RESET", "A student got a new PIN."
    LINK_CODE_ISSUED = "LINK_CODE_ISSUED", "A code to link an account to a student was issued."
    ACCOUNT_UNLINKED = "ACCOUNT_UNLINKED", "A student's link to an account was ended."
    COMMENT_REMOVED = "COMMENT_REMOVED", "A student's comment was removed."
    STICKER_AWARDED = "STICKER_AWARDED", "A student was given a sticker."


class Team(Row, table=True):
    __tablename__ = "teams"
    __table_args__ = (Index("ix_teams_owner", "owner_id", "created_at", "id"),)

    owner_id: UUID = Field(foreign_key="users.id")
    name: str
    code: str
    security_mode: TeamSecurityMode = Field(sa_type=Text)
    is_active: bool = True
    share_with_classmates: bool = False
    created_at: datetime

    event_head: ClassVar[int]

    @property
    def require_pin(self) -> bool:
        return self.security_mode is TeamSecurityMode.NORMAL

    @property
    def allow_anonymous_join(self) -> bool:
        return self.security_mode is not TeamSecurityMode.NORMAL


class TeamCode(SQLModel, table=True):
    """Reserved and used codes share one table, so that one key keeps them all apart."""

    __tablename__ = "team_codes"

    key: str = Field(primary_key=True)
    code: str
    reserved_by: UUID | None
    expires_at: datetime | None = Field(index=True)
    team_id: UUID | None = Field(foreign_key="teams.id", ondelete="CASCADE", index=True)


class Student(Row, table=True):
    """A child in one team, or an account writing on its own.

    In a team, each has a guest user of its own. No token can then reach across teams, whatever
    it is used for.
    """

    __tablename__ = "students"
    __table_args__ = (
        UniqueConstraint("account_id", "home_id"),
        Index("ix_students_team", "team_id", "name_key", "id"),
    )

    home_id: UUID
    team_id: UUID | None = Field(default=None, foreign_key="teams.id", ondelete="CASCADE")
    user_id: UUID = Field(foreign_key="users.id", unique=True)
    # The same in every record of one child. It gives no right to any of them.
    # For an account that joined an OPEN team itself, it is that account's id.
    person_id: UUID = Field(default_factory=uuid4, index=True)
    account_id: UUID | None = Field(default=None, foreign_key="users.id")
    name: str
    name_key: str = Field(sa_type=Text(collation="C"))
    pin_hash: str | None = None
    link_digest: bytes | None = Field(default=None, unique=True)
    link_expires_at: datetime | None = None
    created_at: datetime
    removed_at: datetime | None = None
    experience: int = 0
    writing_count: int = 0
    streak: int = 0
    longest_streak: int = 0
    last_attended_on: date | None = None
    last_sign_in_at: datetime | None = None
    last_writing_at: datetime | None = None

    event_head: ClassVar[int]

    @property
    def level(self) -> int:
        return min(MOST_LEVEL, 1 + self.experience // EXPERIENCE_PER_LEVEL)


class TeamLogEntry(LogEntry):
    """It holds ids only, as nothing can be erased from it. The target is a student."""

    action: TeamAction


OF_A_STUDENT = ("home_id", "student_id")
TEAMS = Table(Team, owners=["id"], computed={"event_head": head_sql()})
STUDENTS = Table(
    Student, group="home_id", owners=("home_id", "id"), computed={"event_head": head_sql()}
)
LOG = GroupLog(TeamLogEntry, AREA, "team-log")
