"""The daily quota of the model service. Callers hold the lock of the writing's group."""

from datetime import datetime
from typing import Literal

from core.errors import ApiError, Code, Reason
from datasources.writings import assistance
from datasources.writings.settings import WritingSettings
from datasources.writings.tables.writings import Writing, WritingHint, WritingPicture
from resolvers.context import Context

Kind = Literal["analyses", "hints", "pictures"]
Work = Writing | WritingHint | WritingPicture

_USED_UP = {
    "analyses": Reason(
        "DAILY_QUOTA_USED", "Today's analyses are used up. Try again tomorrow.", kind="analyses"
    ),
    "hints": Reason(
        "DAILY_QUOTA_USED", "Today's hints are used up. Try again tomorrow.", kind="hints"
    ),
    "pictures": Reason(
        "DAILY_QUOTA_USED", "Today's pictures are used up. Try again tomorrow.", kind="pictures"
    ),
}


async def try_spend(ctx: Context, kind: Kind, work: Work) -> bool:
    """The team has a quota too, as anyone with its code may be able to make new students."""
    settings, today = ctx.services.settings.of(WritingSettings), ctx.services.clock.today()
    each: int = getattr(settings, f"writing_daily_{kind}")
    limits = {work.student_id: each, work.home_id: each * settings.writing_team_quotas}
    used = await assistance.used(ctx.db, today, kind, list(limits))
    if any(used[holder] >= limit for holder, limit in limits.items()):
        return False
    await assistance.add_use(ctx.db, today, kind, list(limits), 1)
    return True


async def spend(ctx: Context, kind: Kind, work: Work) -> None:
    if not await try_spend(ctx, kind, work):
        raise ApiError(Code.QUOTA_EXCEEDED, _USED_UP[kind])


async def refund(ctx: Context, kind: Kind, work: Work, spent_at: datetime) -> None:
    day = spent_at.astimezone(ctx.services.clock.zone).date()
    await assistance.add_use(ctx.db, day, kind, [work.student_id, work.home_id], -1)
