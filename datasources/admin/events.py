"""The two platform-wide streams, and their events."""

from uuid import UUID

from datasources.outbox import Event

AUDIT_STREAM = UUID(int=1)
MODERATION_STREAM = UUID(int=2)


class AuditEntryAdded(Event):
    entry_id: UUID


class ReportFiled(Event):
    report_id: UUID


class ReportClosed(Event):
    report_id: UUID
