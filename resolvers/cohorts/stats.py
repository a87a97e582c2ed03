"""A cohort's figures, or those of all cohorts. Who counts is in `datasources.cohorts.counting`."""

import datetime as dt
from collections.abc import Awaitable, Callable, Sequence
from typing import Any, NamedTuple
from uuid import UUID

from datasources.cohorts import stats
from datasources.cohorts.counting import EVERY_COHORT, Scope
from datasources.cohorts.tables import COHORTS, Cohort, Participant
from datasources.listing import Slice
from resolvers.context import Context

Scopes = Sequence[Scope]


class Day(NamedTuple):
    date: dt.date
    submission_count: int
    participant_count: int
    rate: float | None


class Hour(NamedTuple):
    hour: int
    submission_count: int


class Bucket(NamedTuple):
    least: int
    most: int | None
    submission_count: int


class Cell(NamedTuple):
    date: dt.date
    submission_id: UUID | None


async def of_everything(ctx: Context) -> Scope:
    return EVERY_COHORT


def share(part: int, whole: int) -> float | None:
    return part / whole if whole else None


def figure(name: str, over: str | None = None) -> Callable[[Context, Scopes], Awaitable[list[Any]]]:
    """One column of the overview, or its ratio to another. All of them share one statement."""

    async def values(ctx: Context, scopes: Scopes) -> list[Any]:
        today = ctx.services.clock.today()
        rows = await ctx.reads.many(stats.overview, [(*scope, today) for scope in scopes])
        return [share(row[name], row[over]) if over else row[name] for row in rows]

    return values


async def daily(
    ctx: Context, scopes: Scopes, days: int, until: dt.date | None = None
) -> list[list[Day]]:
    cohorts = await ctx.reads.optional(COHORTS.by_id, [scope.cohort_id for scope in scopes])
    keys = [
        (*scope, *_window(ctx, cohort, days, until))
        for scope, cohort in zip(scopes, cohorts, strict=True)
    ]
    return [
        sorted(Day(day, done, people, share(done, people)) for day, done, people, _ in rows)
        for rows in await ctx.reads.many(stats.daily, keys)
    ]


async def hours(ctx: Context, scopes: Scopes) -> list[list[Hour]]:
    keys = [(*scope, ctx.services.clock.zone.key) for scope in scopes]
    found = [dict(row[:2] for row in rows) for rows in await ctx.reads.many(stats.hours, keys)]
    return [[Hour(hour, counts.get(hour, 0)) for hour in range(24)] for counts in found]


def buckets(lengths: Any) -> list[Bucket]:
    tops = [*(bound - 1 for bound in stats.LENGTH_BOUNDS[1:]), None]
    return list(map(Bucket, stats.LENGTH_BOUNDS, tops, lengths["counts"]))


async def top_books(ctx: Context, scopes: Scopes, first: int) -> list[list[stats.BookTally]]:
    wanted = [Slice(scope, first, False, None, None) for scope in scopes]
    return await ctx.reads.many(stats.BOOKS.readers(None).slices, wanted)


async def counts(ctx: Context, people: Sequence[Participant]) -> list[int]:
    return [row["count"] for row in await _tallies(ctx, people)]


async def last_days(ctx: Context, people: Sequence[Participant]) -> list[dt.date | None]:
    return [row["last"] for row in await _tallies(ctx, people)]


async def rates(ctx: Context, people: Sequence[Participant]) -> list[float | None]:
    today = ctx.services.clock.today()
    cohorts = await ctx.reads.many(COHORTS.by_id, [seat.cohort_id for seat in people])
    return [
        share(count, cohort.days_through(today) if cohort else 0)
        for count, cohort in zip(await counts(ctx, people), cohorts, strict=True)
    ]


async def cells(
    ctx: Context, people: Sequence[Participant], days: int, until: dt.date | None = None
) -> list[list[Cell]]:
    cohorts = await ctx.reads.many(COHORTS.by_id, [seat.cohort_id for seat in people])
    windows = [_window(ctx, cohort, days, until) for cohort in cohorts]
    keys = [(seat.id, *window) for seat, window in zip(people, windows, strict=True)]
    boards = []
    for (last, size), rows in zip(
        windows, await ctx.reads.many(stats.board_cells, keys), strict=True
    ):
        done = dict(row[:2] for row in rows)
        dates = [last - dt.timedelta(back) for back in reversed(range(size))]
        boards.append([Cell(day, done.get(day)) for day in dates])
    return boards


async def _tallies(ctx: Context, people: Sequence[Participant]) -> list[Any]:
    return await ctx.reads.many(stats.tallies, [seat.id for seat in people])


def _window(
    ctx: Context, cohort: Cohort | None, days: int, until: dt.date | None
) -> tuple[dt.date, int]:
    """The last day and the number of days, cut to the cohort's dates."""
    last = until or ctx.services.clock.today()
    if cohort is None:
        return last, days
    return min(last, cohort.end_date), min(days, cohort.days_through(last))
