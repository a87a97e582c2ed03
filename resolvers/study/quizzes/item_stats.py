"""Clearing the record of how learners did on each item in quizzes."""

from datetime import timedelta

from datasources.study.quizzes import queries
from datasources.study.tables import StudyAction
from resolvers.admin import audit
from resolvers.context import Context

_BATCH = 10_000


async def clear(ctx: Context, older_than_days: int) -> int:
    before, cleared = ctx.now - timedelta(days=older_than_days), 0
    while count := await queries.clear_item_stats(ctx.db, before, _BATCH):
        cleared += count
    changes = {"olderThanDays": (None, older_than_days), "clearedCount": (None, cleared)}
    await audit.record(ctx, StudyAction.QUIZ_STATS_CLEARED, None, changes=changes)
    return cleared
