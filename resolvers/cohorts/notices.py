"""Notices from a cohort's admins."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any
from uuid import UUID

from core.absent import ABSENT, Absent, given
from datasources.cohorts import activity, events
from datasources.cohorts.choices import CohortAction
from datasources.cohorts.tables import NOTICES, Cohort, CohortNotice
from datasources.files.tables import File
from resolvers.cohorts import log
from resolvers.cohorts.own import viewer_seats
from resolvers.context import Context


async def images(ctx: Context, notices: Sequence[CohortNotice]) -> list[list[File]]:
    return await images_by_id(ctx, [notice.id for notice in notices])


async def images_by_id(ctx: Context, notice_ids: Sequence[UUID]) -> list[list[File]]:
    found = await ctx.reads.many(activity.notice_images, notice_ids)
    position: Any = itemgetter("position")
    return [sorted(files, key=position) for files in found]


async def post(
    ctx: Context,
    cohort: Cohort,
    content: str,
    title: str | None = None,
    image_ids: Sequence[UUID] | None = None,
    links: Sequence[str] | None = None,
) -> CohortNotice:
    actor = await log.actor(ctx, cohort)
    notice = await NOTICES.insert(
        ctx.db,
        cohort_id=cohort.id,
        position=await activity.next_notice_position(ctx.db, cohort.id),
        title=title,
        content=content,
        links=links or [],
        created_at=ctx.now,
        **await _signature(ctx, cohort),
    )
    if image_ids:
        await activity.set_notice_images(ctx.db, notice.id, image_ids)
    await ctx.emit(cohort.id, events.CohortNoticePosted(row_id=notice.id))
    await actor.record(CohortAction.COHORT_NOTICE_POSTED, notice)
    return notice


async def update(
    ctx: Context,
    notice: CohortNotice,
    content: str | Absent = ABSENT,
    title: str | Absent | None = ABSENT,
    image_ids: Sequence[UUID] | Absent | None = ABSENT,
    links: Sequence[str] | Absent | None = ABSENT,
) -> CohortNotice:
    actor = await log.actor(ctx, notice)
    changes = given(content=content, title=title, links=[] if links is None else links)
    if image_ids is not ABSENT:
        await activity.set_notice_images(ctx.db, notice.id, image_ids or ())
    elif not changes:
        return notice
    # Or an admin who has left would read later edits in their export, and be blamed for them.
    changes |= await _signature(ctx, notice)
    notice = await NOTICES.update(ctx.db, notice, edited_at=ctx.now, **changes)
    await ctx.emit(notice.cohort_id, events.CohortNoticeEdited(row_id=notice.id))
    await actor.record(CohortAction.COHORT_NOTICE_EDITED, notice)
    return notice


async def _signature(ctx: Context, within: Cohort | CohortNotice) -> dict[str, Any]:
    (me,) = await viewer_seats(ctx, [within])
    return {"author_id": me and me.id, "tenure_id": me and me.tenure_id, "written_by": ctx.user_id}


async def delete(ctx: Context, notice: CohortNotice) -> UUID:
    actor = await log.actor(ctx, notice)
    await take_down(ctx, notice)
    await actor.record(CohortAction.COHORT_NOTICE_DELETED, notice)
    return notice.id


async def take_down(ctx: Context, notice: CohortNotice) -> None:
    await NOTICES.delete(ctx.db, notice.id)
    await ctx.emit(notice.cohort_id, events.CohortNoticeDeleted(row_id=notice.id))
