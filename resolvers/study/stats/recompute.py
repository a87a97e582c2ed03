"""Counts a learner's stats again from their sources, and reports where they had drifted."""

from collections.abc import AsyncIterator, Iterator, Mapping, Sequence
from typing import Any, NamedTuple
from uuid import UUID, uuid4

from datasources.accounts.tables import User
from datasources.database import Session, lock
from datasources.study.personal import rows_of
from datasources.study.stats import recount as sources
from datasources.study.stats.tables import COUNTS, DAYS, PROFILES, SHELF_COUNTS, TALLIES
from datasources.study.tables import StudyAction
from resolvers.admin import audit
from resolvers.context import Context
from resolvers.study.learners import save_profile

_BATCH = 500


class Drift(NamedTuple):
    part: str
    counter: str
    stored: int
    actual: int


async def recompute(ctx: Context, user: User, dry_run: bool) -> list[Drift]:
    drift = await recount(ctx, user.id, dry_run)
    if not dry_run:
        changes = {"drift": (len(drift), 0)} if drift else None
        await audit.record(ctx, StudyAction.STUDY_STATS_RECOMPUTED, user, changes=changes)
    return drift


async def recompute_if_drifted(ctx: Context, user: User, dry_run: bool) -> list[Drift]:
    """For a run over everyone, which should not log each learner whose stats were right."""
    drift = await recount(ctx, user.id, dry_run=True)
    return await recompute(ctx, user, dry_run) if drift and not dry_run else drift


async def learner_ids(db: Session) -> AsyncIterator[UUID]:
    after = UUID(int=0)
    while batch := await sources.learner_ids(db, after, _BATCH):
        for after in batch:
            yield after


async def recount(ctx: Context, user_id: UUID, dry_run: bool) -> list[Drift]:
    await lock(ctx.db, user_id)
    shelves, days = await sources.shelves(ctx.db, user_id), await sources.days(ctx.db, user_id)
    totals = {name: sum(day[name] for day in days) for name in TALLIES}
    drift = [
        *_compare(await rows_of(ctx.db, SHELF_COUNTS, user_id), shelves, COUNTS, "level", "kind"),
        *_compare(await rows_of(ctx.db, DAYS, user_id), days, TALLIES, "day"),
        *_compare(await rows_of(ctx.db, PROFILES, user_id), [totals], TALLIES),
    ]
    if drift and not dry_run:
        await sources.replace(ctx.db, SHELF_COUNTS, user_id, shelves)
        await sources.replace(ctx.db, DAYS, user_id, days)
        await save_profile(ctx, user_id, version=uuid4(), **totals)
    return drift


def _compare(
    stored: Sequence[Mapping[str, Any]],
    actual: Sequence[Mapping[str, Any]],
    counters: Sequence[str],
    *key: str,
) -> Iterator[Drift]:
    """A missing row counts as zeros."""
    was, truth = (
        {" ".join(str(row[column]) for column in key) or "total": row for row in rows}
        for rows in (stored, actual)
    )
    for part in sorted(was.keys() | truth.keys()):
        for counter in counters:
            values = [side[part][counter] if part in side else 0 for side in (was, truth)]
            if values[0] != values[1]:
                yield Drift(part, counter, *values)
