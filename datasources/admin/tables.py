from datetime import datetime
from typing import Any
from uuid import UUID

from sqlalchemy import Index, Text, text
from sqlmodel import Field

from core.choice import Choice
from datasources.admin.events import AUDIT_STREAM
from datasources.audit import AuditAction
from datasources.table import Row, Table

AREA = "platform"


class AdminAction(AuditAction):
    USER_CREATED = "USER_CREATED", "An account was made on the command line."
    USER_TOKEN_ISSUED = "USER_TOKEN_ISSUED", "A token was issued on the command line."
    USER_UPDATED = "USER_UPDATED", "A user's profile was edited."
    USER_SUSPENDED = "USER_SUSPENDED", "A user was suspended."
    USER_REINSTATED = "USER_REINSTATED", "A user's suspension was lifted."
    USER_DELETED = "USER_DELETED", "An account was deleted by an admin, or by a role's holder."
    DELETION_DECLINED = "DELETION_DECLINED", "A request to delete an account was turned down."
    PLATFORM_ROLE_SET = "PLATFORM_ROLE_SET", "A platform role was given, changed or taken away."
    REPORT_RESOLVED = "REPORT_RESOLVED", "A report was upheld."
    REPORT_DISMISSED = "REPORT_DISMISSED", "A report was turned down."
    CONTENT_REMOVED = "CONTENT_REMOVED", "Something that a user wrote was removed."


class ReportReason(Choice):
    """What a reporter says is wrong."""

    SPAM = "SPAM", "Advertising or repeated noise."
    HARASSMENT = "HARASSMENT", "Bullying, threats or hate."
    INAPPROPRIATE = "INAPPROPRIATE", "Sexual, violent or otherwise unfit for its readers."
    PRIVACY = "PRIVACY", "Someone's personal details, or posing as someone."
    SAFETY = "SAFETY", "Someone may come to harm."
    OTHER = "OTHER", "Something else, told in the note."


class ReportStatus(Choice):
    """Where a report stands."""

    OPEN = "OPEN", "Waits for a moderator."
    RESOLVED = "RESOLVED", "A moderator upheld it."
    DISMISSED = "DISMISSED", "A moderator found nothing wrong."


class GroupKind(Choice):
    """A kind of group that any full account can start."""

    SPACE = "SPACE", "A space."
    GUIDE = "GUIDE", "A guide."


class Report(Row, table=True):
    """The target has no foreign key: it may be of any table, and may be gone."""

    __tablename__ = "reports"
    __table_args__ = (
        Index("ix_reports_queue", "status", "created_at", "id"),
        Index("ix_reports_reporter", "reporter_id", "created_at", "id"),
        Index(
            "ix_reports_to_clear",
            "closed_at",
            postgresql_where=text("snapshot_text IS NOT NULL"),
        ),
    )

    reporter_id: UUID | None = Field(foreign_key="users.id")
    target_type: str
    target_id: UUID = Field(index=True)
    reason: ReportReason = Field(sa_type=Text)
    note: str | None = None
    snapshot_text: str | None
    author_id: UUID | None = Field(foreign_key="users.id", index=True)
    author_name: str | None
    status: ReportStatus = Field(default=ReportStatus.OPEN, sa_type=Text)
    content_removed: bool = False
    closed_by: UUID | None = Field(default=None, foreign_key="users.id")
    closing_note: str | None = None
    created_at: datetime
    closed_at: datetime | None = None


class ReportFile(Row, table=True):
    """Keeps a snapshot's picture from the sweep after its own use is gone."""

    __tablename__ = "report_files"

    report_id: UUID = Field(foreign_key="reports.id", ondelete="CASCADE", index=True)
    position: int
    file_id: UUID = Field(foreign_key="files.id", index=True)


class AuditLogEntry(Row):
    """The admins' view of the audit log."""

    action: str
    actor_id: UUID | None
    target_id: UUID | None
    details: dict[str, Any]
    address: str | None
    created_at: datetime


class GroupSummary(Row):
    """What an admin may know of a space or a guide without being in it."""

    kind: GroupKind
    name: str
    description: str | None
    owner_id: UUID
    created_at: datetime


# The owners are joined outside the union, so that Postgres can merge its two indexes in order.
_GROUPS = """
    SELECT g.*, m.user_id AS owner_id FROM (
        SELECT id, 'SPACE'::text AS kind, name, description, created_at FROM spaces
        UNION ALL SELECT id, 'GUIDE'::text, name, description, created_at FROM guides
    ) g CROSS JOIN LATERAL (
        SELECT user_id FROM space_members WHERE space_id = g.id AND role = 'OWNER'
        UNION ALL SELECT user_id FROM guide_members WHERE guide_id = g.id AND role = 'OWNER' LIMIT 1
    ) m
"""

# Reports on one thing share a lock, so its removal closes them all and happens once.
REPORTS = Table(Report, group="target_id", owners=())
AUDIT_LOG = Table(AuditLogEntry, name="audit_log", where=f"t.scope_id = '{AUDIT_STREAM}'")
GROUPS = Table(GroupSummary, name=f"({_GROUPS})", owners=["id"])
