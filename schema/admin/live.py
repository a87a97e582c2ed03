from datasources.admin import events
from datasources.admin.tables import AUDIT_LOG, REPORTS
from resolvers.admin import log, moderation
from schema.admin.audit import AUDITOR, AuditLogEntry
from schema.admin.reports import READER, Report
from schema.kit.events import StreamEvent, after
from schema.kit.fields import interface, link, object_type
from schema.kit.roots import root


@interface
class ModerationEvent(StreamEvent):
    """A change to the moderation queue."""

    report: Report | None = link(REPORTS, "report_id", "The report.")


@object_type(of=events.ReportFiled)
class ReportFiled(ModerationEvent):
    """A report joined the queue."""


@object_type(of=events.ReportClosed)
class ReportClosed(ModerationEvent):
    """A report was resolved or dismissed."""


@object_type(of=events.AuditEntryAdded)
class AuditEntryAdded(StreamEvent):
    """An admin or a moderator did something."""

    entry: AuditLogEntry | None = link(AUDIT_LOG, "entry_id", "The entry.")


class _AfterQueue:
    after: str | None = after("ModerationQueue.eventCursor")


class _AfterLog:
    after: str | None = after("AuditLog.eventCursor")


class AdminSubscriptions:
    moderation_events: ModerationEvent | None = root(
        moderation.watch, "Reports as they are filed and closed.", READER, args=_AfterQueue
    )
    audit_events: AuditEntryAdded | None = root(
        log.watch, "Admin acts, once each and in order.", AUDITOR, args=_AfterLog
    )
