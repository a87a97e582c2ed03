"""What can be reported, and filing a report."""

from collections.abc import Collection, Sequence
from typing import Any
from uuid import UUID

from core.areas import Area, Areas, parts_of
from core.errors import ApiError, Code, Reason, UserError, UserErrorCode
from core.ids import split_id
from datasources.accounts.tables import USERS, User
from datasources.admin import reports
from datasources.admin.events import MODERATION_STREAM, ReportFiled
from datasources.admin.tables import REPORTS, ReportReason
from datasources.database import lock
from permissions.checks import require
from resolvers.context import Context
from resolvers.nodes import Entities
from resolvers.reportable import Reportable, Snapshot


async def _profile(ctx: Context, user: User) -> Snapshot:
    photos = [user.photo_id] if user.photo_id else []
    return Snapshot(user.display_name, user.id, user.display_name, photos)


REPORTABLE = [Reportable(USERS, _profile)]


def served_kinds(areas: Areas) -> dict[str, Reportable]:
    return _by_type(areas.served)


def installed_kinds(areas: Areas) -> dict[str, Reportable]:
    """A moderator can still remove content from an area that has been turned off."""
    return _by_type(areas.installed)


def _by_type(areas: Sequence[Area]) -> dict[str, Reportable]:
    return {one.table.model.__name__: one for one in parts_of(areas, lambda area: area.reportable)}


def parse_target(kinds: Collection[str], target_id: str) -> tuple[str, UUID]:
    try:
        type_name, key = split_id(target_id)
    except ApiError as error:
        raise UserError(UserErrorCode.INVALID, error.message, "targetId") from None
    if type_name not in kinds:
        message = Reason(
            "NOT_REPORTABLE",
            "Give the id of one of these: {types}.",
            types=", ".join(sorted(kinds)),
        )
        raise UserError(UserErrorCode.INVALID, message, "targetId")
    return type_name, key


def no_such_target() -> UserError:
    return UserError(
        UserErrorCode.NOT_FOUND, Reason("NOT_FOUND", "There is no such thing here."), "targetId"
    )


async def file(
    ctx: Context, entities: Entities, target_id: str, reason: ReportReason, note: str | None = None
) -> UUID:
    kinds = ctx.services.areas.derived(served_kinds)
    type_name, key = parse_target(kinds, target_id)
    await lock(ctx.db, key)
    row = await _visible(ctx, entities, type_name, key)
    snapshot = await kinds[type_name].snapshot(ctx, row)
    # If the account was deleted meanwhile, the report stays as their others did.
    named = await reports.may_be_named(ctx.db, ctx.user_id)
    said = {
        "reporter_id": ctx.user_id if named else None,
        "reason": reason,
        "note": note or None if named else None,
        "snapshot_text": snapshot.text,
    }
    for earlier in await reports.open_reports(ctx.db, key):
        if all(getattr(earlier, name) == value for name, value in said.items()):
            pictures = await ctx.reads.one(reports.files, earlier.id)
            if [one.id for one in pictures] == list(snapshot.file_ids):
                return earlier.id
    report = await REPORTS.insert(
        ctx.db,
        target_type=type_name,
        target_id=key,
        author_id=snapshot.author_id,
        author_name=snapshot.author_name,
        created_at=ctx.now,
        **said,
    )
    if snapshot.file_ids:
        await reports.add_files(ctx.db, report.id, snapshot.file_ids)
    await ctx.emit(MODERATION_STREAM, ReportFiled(report_id=report.id))
    return report.id


async def _visible(ctx: Context, entities: Entities, type_name: str, key: UUID) -> Any:
    table, rule = entities[type_name]
    if (row := await ctx.reads.one(table.by_id, key)) is None:
        raise no_such_target()
    try:
        if rule:
            await require(ctx.reads, rule, ctx.viewer, row)
    except ApiError as error:
        raise (error if error.code is Code.UNAVAILABLE else no_such_target()) from None
    return row
