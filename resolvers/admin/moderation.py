"""The moderation queue, and closing reports."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from core.errors import Reason, UserError, UserErrorCode
from core.ids import global_id
from datasources.admin import reports
from datasources.admin.events import MODERATION_STREAM, ReportClosed
from datasources.admin.tables import REPORTS, AdminAction, Report, ReportStatus
from datasources.database import lock
from resolvers.admin import audit
from resolvers.admin.log import StreamOwner, stream_owner
from resolvers.admin.reporting import installed_kinds, no_such_target, parse_target
from resolvers.context import Context
from resolvers.feeds import Durable
from resolvers.reportable import Reportable


async def queue(ctx: Context) -> StreamOwner:
    return await stream_owner(ctx, MODERATION_STREAM)


async def watch(ctx: Context, after: str | None = None) -> Durable:
    return Durable(MODERATION_STREAM, after)


def target_id(report: Report) -> str:
    return global_id(report.target_type, report.target_id)


async def removable(ctx: Context, filed: Sequence[Report]) -> list[bool]:
    kinds = [_kinds(ctx).get(report.target_type) for report in filed]
    return [kind is not None and kind.remove is not None for kind in kinds]


async def resolve(
    ctx: Context, report: Report, remove_content: bool | None = False, note: str | None = None
) -> Report:
    _require_open(report)
    if remove_content and report.target_type not in _kinds(ctx):
        message = Reason(
            "AREA_NOT_INSTALLED",
            "The area that holds each {type} is not installed.",
            type=report.target_type,
        )
        raise UserError(UserErrorCode.INVALID, message, "removeContent")
    if remove_content and _kinds(ctx)[report.target_type].remove is None:
        message = Reason(
            "PERSON_NOT_REMOVABLE",
            "A person cannot be removed. An admin can edit or suspend their account.",
        )
        raise UserError(UserErrorCode.INVALID, message, "removeContent")
    row = await _remove(ctx, report.target_type, report.target_id) if remove_content else None
    others = [] if row is None else await reports.open_reports(ctx.db, report.target_id)
    closing = {one.id: one for one in (report, *others)}.values()
    resolved, *_ = await _close(ctx, list(closing), ReportStatus.RESOLVED, note, row)
    return resolved


async def dismiss(ctx: Context, report: Report, note: str | None = None) -> Report:
    _require_open(report)
    (dismissed,) = await _close(ctx, [report], ReportStatus.DISMISSED, note)
    return dismissed


async def remove_content(ctx: Context, target_id: str, reason: str) -> str:
    """Shows the admin nothing of it: a role opens no private content."""
    type_name, key = parse_target(_kinds(ctx), target_id)
    if _kinds(ctx)[type_name].remove is None:
        raise UserError(
            UserErrorCode.INVALID,
            Reason("PERSON_NOT_REMOVABLE", "A person cannot be removed."),
            "targetId",
        )
    await lock(ctx.db, key)
    if (row := await _remove(ctx, type_name, key)) is None:
        raise no_such_target()
    await _close(ctx, await reports.open_reports(ctx.db, key), ReportStatus.RESOLVED, reason, row)
    return target_id


def _kinds(ctx: Context) -> dict[str, Reportable]:
    return ctx.services.areas.derived(installed_kinds)


def _require_open(report: Report) -> None:
    if report.status is not ReportStatus.OPEN:
        message = (
            Reason("REPORT_CLOSED", "This report was already resolved.", status=report.status)
            if report.status is ReportStatus.RESOLVED
            else Reason("REPORT_CLOSED", "This report was already dismissed.", status=report.status)
        )
        raise UserError(UserErrorCode.WRONG_STATE, message, "reportId")


async def _remove(ctx: Context, type_name: str, key: UUID) -> Any:
    """The row as it was, or None if it was gone."""
    kind = _kinds(ctx)[type_name]
    assert kind.remove
    row = await ctx.locked(kind.table, key)
    if row is not None:
        await kind.remove(ctx, row)
    return row


async def _close(
    ctx: Context, due: Sequence[Report], status: ReportStatus, note: str | None, removed: Any = None
) -> list[Report]:
    outcome = {
        "status": status,
        "content_removed": removed is not None,
        "closed_by": ctx.user_id,
        "closing_note": note or None,
        "closed_at": ctx.now,
    }
    closed = [await REPORTS.update(ctx.db, report, **outcome) for report in due]
    for report in due:
        await ctx.emit(MODERATION_STREAM, ReportClosed(report_id=report.id))
    if removed is not None:
        await audit.record(ctx, AdminAction.CONTENT_REMOVED, removed, reason=note)
    action, changes = AdminAction(f"REPORT_{status}"), {"status": (ReportStatus.OPEN, status)}
    for report in due:
        await audit.record(ctx, action, report, changes=changes, reason=note)
    return closed
