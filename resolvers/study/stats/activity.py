"""Days, weeks, heatmaps and streaks, through the cache."""

import asyncio
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from datasources.reads import Relation
from datasources.study.stats import queries
from datasources.study.stats.cache import Cached
from datasources.study.stats.tables import PROFILES, TALLIES
from permissions.study.owners import Learner
from resolvers.context import Context
from resolvers.study.stats import progress
from resolvers.study.stats.figures import Day, Heatmap, Streak, Summary, Tally, Week

_IDLE = Tally()


async def summaries(ctx: Context, learners: Sequence[Learner]) -> list[Summary]:
    profiles = await ctx.reads.many(PROFILES.by_id, [learner.id for learner in learners])
    piles = ("new", "learning", "review", "suspended")
    return [
        Summary(
            **{pile: sum(getattr(shelf, pile) for shelf in shelves) for pile in piles},
            activity=Tally(*(getattr(profile, name, 0) for name in TALLIES)),
        )
        for profile, shelves in zip(
            profiles, await progress.of_learners(ctx, learners), strict=True
        )
    ]


async def days(
    ctx: Context, learners: Sequence[Learner], last: int, until: date | None = None
) -> list[list[Day]]:
    end = until or ctx.services.clock.today()
    return await _days(ctx, Cached.DAILY, learners, end - timedelta(days=last - 1), last)


async def today(ctx: Context, learners: Sequence[Learner]) -> list[Day]:
    return [day for (day,) in await days(ctx, learners, 1)]


async def weeks(ctx: Context, learners: Sequence[Learner], of: date | None = None) -> list[Week]:
    day = of or ctx.services.clock.today()
    monday = day - timedelta(days=day.weekday())
    return [Week(found) for found in await _days(ctx, Cached.WEEKLY, learners, monday, 7)]


async def heatmaps(
    ctx: Context, learners: Sequence[Learner], year: int | None = None
) -> list[Heatmap]:
    last = date(year, 12, 31) if year else ctx.services.clock.today()
    first = date(year, 1, 1) if year else last - timedelta(days=364)
    found = []
    for active in await _cached(ctx, Cached.HEATMAP, queries.daily_counts, learners, first, last):
        counts = [0] * ((last - first).days + 1)
        for offset, count in active or ():
            counts[offset] = count
        found.append(Heatmap(first, counts))
    return found


async def streaks(ctx: Context, learners: Sequence[Learner]) -> list[Streak]:
    found = await _cached(ctx, Cached.STREAK, queries.streaks, learners, ctx.services.clock.today())
    return [
        Streak(current, longest, active_days, last and date.fromisoformat(last))
        for current, longest, active_days, last in (one or (0, 0, 0, None) for one in found)
    ]


async def _days(
    ctx: Context, cache: Cached, learners: Sequence[Learner], first: date, length: int
) -> list[list[Day]]:
    dates = [first + timedelta(days=offset) for offset in range(length)]
    found = []
    for active in await _cached(ctx, cache, queries.daily_tallies, learners, first, dates[-1]):
        known = {offset: Tally(*tallies) for offset, *tallies in active or ()}
        found.append([Day(day, known.get(offset, _IDLE)) for offset, day in enumerate(dates)])
    return found


async def _cached(
    ctx: Context,
    cache: Cached,
    relation: Relation[Any, Any],
    learners: Sequence[Learner],
    *dates: date,
) -> list[Any]:
    """The relation's value for each (learner, *dates). None for someone who never studied."""
    store, name = ctx.services.store, " ".join(map(str, dates))
    # The version is read first, so a value is never older than the version it is kept under.
    profiles = await ctx.reads.many(PROFILES.by_id, [learner.id for learner in learners])
    versions = {profile.id: profile.version for profile in profiles if profile}
    asked = {key: cache.get(ctx.services, key, one, name) for key, one in versions.items()}
    values = {key: await kept for key, kept in asked.items()}
    if missing := [key for key, value in values.items() if value is None]:
        fresh = await relation(ctx.db, [(key, *dates) for key in missing])
        values.update(zip(missing, fresh, strict=True))
        await asyncio.gather(*(cache.put(store, k, versions[k], name, values[k]) for k in missing))
    return [values.get(learner.id) for learner in learners]
