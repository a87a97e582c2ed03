from datetime import datetime

from strawberry import ID

from datasources.accounts.tables import USERS
from datasources.admin import listings, reports
from datasources.admin.tables import REPORTS, ReportReason, ReportStatus
from permissions.admin.rules import AdminRule
from resolvers import streams
from resolvers.admin import moderation
from schema.accounts.types import User
from schema.files import Image
from schema.kit.cache_ids import by_id
from schema.kit.directives import Cost, requires
from schema.kit.fields import field, id_of, link, object_type, related
from schema.kit.inputs import ref, value
from schema.kit.keys import Argument, Constant
from schema.kit.relay import Connection, Node, entity, paged

READER = requires(AdminRule.REPORTS_READ)
HANDLER = requires(AdminRule.REPORT_HANDLER)


@object_type(cache_key=by_id)
class ReportSnapshot:
    """What the reporter saw. Later edits and deletions do not change it."""

    text: str = field(
        "The content, or a person's name, as plain text.", get=lambda r: r.snapshot_text
    )
    author_name: str | None = field("The name that it appeared under.")
    images: list[Image] = related(reports.files, "Its pictures.", Cost(items=10))


@entity(REPORTS, READER)
class Report(Node):
    """A user's complaint about content or a person."""

    target_id: ID = field(
        "What was reported. It may be gone or closed to you.", get=moderation.target_id
    )
    target_type: str = field("The name of its type, such as ChatMessage.")
    reason: ReportReason = field("What the reporter says is wrong.")
    note: str | None = field("The reporter's own words.", HANDLER)
    reporter: User | None = link(
        USERS, "reporter_id", "Who reported it. Null once deleted.", HANDLER
    )
    author: User | None = link(USERS, "author_id", "The person reported, or the content's author.")
    snapshot: ReportSnapshot | None = field(
        "Null once it is cleared, some time after the report is closed.",
        get=lambda report: None if report.snapshot_text is None else report,
    )
    can_remove_content: bool = related(moderation.removable, "False for a person.")
    status: ReportStatus = field("Where it stands.")
    content_removed: bool = field("Whether closing it removed the content.")
    closed_by: User | None = link(USERS, "closed_by", "Who closed it.")
    closing_note: str | None = field("What they noted. The reporter does not see it.")
    created_at: datetime = field("When it was filed.")
    closed_at: datetime | None = field("When it was closed.")


@object_type()
class FiledReport:
    """A report as its reporter sees it."""

    report_id: ID = id_of(REPORTS, "The id that `createReport` gave.", "id")
    target_id: ID = field("What was reported.", get=moderation.target_id)
    reason: ReportReason = field("The reason given.")
    status: ReportStatus = field("Where it stands.")
    created_at: datetime = field("When it was filed.")


class _Filter:
    status: ReportStatus | None = value("Only reports in this state. OPEN if left out.")
    reason: ReportReason | None = value("Only reports for this reason.")
    author_id: ID | None = ref(USERS, "Only reports about this user or what they wrote.")


@object_type(READER, cache_key=by_id)
class ModerationQueue:
    """Every area's reports."""

    event_cursor: str = related(
        streams.cursors_of_owners,
        "Pass it to `moderationEvents` as `after` to get all that follows this result.",
    )
    reports: Connection[Report] = paged(
        listings.QUEUE,
        "Oldest first.",
        args=_Filter,
        by=(
            Argument("status", Constant(ReportStatus.OPEN)),
            Argument("reason"),
            Argument("author"),
        ),
    )
