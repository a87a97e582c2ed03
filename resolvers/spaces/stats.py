"""A space's figures, and their export."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date, timedelta

from core.errors import ApiError
from datasources.sheets.exporting import to_csv
from datasources.spaces import queries
from datasources.spaces.tables import AREA, Space, SpaceAction
from resolvers.accounts.plans import PlanFeature
from resolvers.context import Context
from resolvers.spaces import live, members, plans


@dataclass(frozen=True)
class DailyCount:
    date: date
    count: int


@dataclass(frozen=True)
class ModerationCounts:
    mutes: int
    kicks: int
    bans: int
    deleted_messages: int


@dataclass(frozen=True)
class Export:
    filename: str
    content: str
    content_type: str = "text/csv; charset=utf-8"


async def of_spaces(ctx: Context, spaces: Sequence[Space]) -> list[Space | ApiError]:
    current = await plans.of_spaces(ctx, [space.id for space in spaces])
    return [
        plans.missing(plan, PlanFeature.STATS) or space
        for space, plan in zip(spaces, current, strict=True)
    ]


async def messages_per_day(
    ctx: Context, spaces: Sequence[Space], days: int
) -> list[list[DailyCount]]:
    clock = ctx.services.clock
    today = clock.today()
    dates = [today - timedelta(days=back) for back in reversed(range(days))]
    keys = [(space.id, clock.start_of(dates[0]), clock.zone.key) for space in spaces]
    return [
        [DailyCount(day, counts.get(day, 0)) for day in dates]
        for counts in await ctx.reads.many(queries.daily_messages, keys)
    ]


async def moderation(ctx: Context, spaces: Sequence[Space]) -> list[ModerationCounts]:
    return [
        ModerationCounts(
            mutes=counts.get(SpaceAction.MEMBER_MUTED, 0),
            kicks=counts.get(SpaceAction.MEMBER_KICKED, 0),
            bans=counts.get(SpaceAction.MEMBER_BANNED, 0),
            deleted_messages=counts.get(SpaceAction.MESSAGE_DELETED, 0),
        )
        for counts in await ctx.reads.many(queries.action_counts, [space.id for space in spaces])
    ]


async def export(ctx: Context, space: Space, days: int) -> Export:
    await plans.require_feature(ctx, space.id, PlanFeature.STATS)
    (member_count,) = await members.counts(ctx, [space])
    (present,) = await live.present_counts(ctx, [space])
    (acts,) = await moderation(ctx, [space])
    (daily,) = await messages_per_day(ctx, [space], days)
    totals = {"members": member_count, "present_now": present, "peak_present": space.peak_present}
    today = daily[-1].date.isoformat()
    rows: list[tuple[str, str, str, str | int]] = [("space", "metric", "date", "value")]
    rows += [(space.name, name, today, value) for name, value in (totals | asdict(acts)).items()]
    rows += [(space.name, "messages", day.date.isoformat(), day.count) for day in daily]
    await ctx.audit(AREA, space.id, SpaceAction.STATS_EXPORTED)
    return Export(f"space-stats-{today}.csv", to_csv(rows))
