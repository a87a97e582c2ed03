from uuid import UUID

from strawberry import ID

from datasources.admin.tables import REPORTS, ReportReason
from permissions.admin.rules import AdminRule
from resolvers.admin import moderation, reporting
from resolvers.context import Context
from schema.accounts.access import SIGNED_IN
from schema.admin.mutations.users import why
from schema.admin.reports import HANDLER, Report
from schema.kit.directives import RateScope, per_minute, requires
from schema.kit.fields import field, id_of
from schema.kit.inputs import opaque, reason, subject, text, value
from schema.kit.roots import mutation
from schema.nodes import entities

_NOTE = "For other moderators and the audit log."


async def _file(
    ctx: Context, target_id: str, reason: ReportReason, note: str | None = None
) -> UUID:
    return await reporting.file(ctx, ctx.services.areas.derived(entities), target_id, reason, note)


@mutation(_file, SIGNED_IN, per_minute(10, RateScope.CALLER))
class CreateReport:
    """Reports content or a person that the viewer can see. Moderators get a snapshot of it.

    Repeating an open report gives the same id again.
    """

    class Input:
        target_id: ID = opaque("The id of one of these: {reportable}.")
        reason: ReportReason = value("What is wrong.")
        note: str | None = text("More about it, for moderators.", most=1_000, least=0)

    class Payload:
        report_id: ID | None = id_of(REPORTS, "The report's id.", "report_id")


@mutation(moderation.resolve, HANDLER)
class ResolveReport:
    """Upholds a report. Removing the content resolves every open report on it."""

    class Input:
        report_id: ID = subject(REPORTS, "An open report.")
        remove_content: bool | None = value("Whether to remove what was reported.")
        note: str | None = reason(_NOTE)

    class Payload:
        report: Report | None = field("The closed report.")


@mutation(moderation.dismiss, HANDLER)
class DismissReport:
    """Closes a report as unfounded."""

    class Input:
        report_id: ID = subject(REPORTS, "An open report.")
        note: str | None = reason(_NOTE)

    class Payload:
        report: Report | None = field("The closed report.")


@mutation(moderation.remove_content, requires(AdminRule.CONTENT_WRITE))
class RemoveContent:
    """Removes content without waiting for a report, and resolves any that are open on it."""

    class Input:
        target_id: ID = opaque("The id of anything that can be reported, except a person.")
        reason: str = why()

    class Payload:
        removed_id: ID | None = field("The same id.")
