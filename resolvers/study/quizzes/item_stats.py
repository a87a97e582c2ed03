"""How a learner does on each item in quizzes."""

from collections.abc import Sequence
from datetime import timedelta

from datasources.listing import Items
from datasources.study.catalogue.tables import StudyItem
from datasources.study.quizzes import queries
from datasources.study.quizzes.tables import QuizItemStats
from datasources.study.tables import StudyAction
from datasources.study.words.entry import JlptLevel, StudyItemKind
from permissions.study.owners import Learner
from resolvers.admin import audit
from resolvers.context import Context

_BATCH = 10_000


async def of_learners(
    ctx: Context,
    owners: Sequence[Learner],
    level: JlptLevel | None = None,
    kind: StudyItemKind | None = None,
) -> list[Items]:
    return [queries.STATS_OF_USER.of(owner.id, level, kind, False) for owner in owners]


async def weakest(
    ctx: Context,
    owners: Sequence[Learner],
    level: JlptLevel | None = None,
    kind: StudyItemKind | None = None,
) -> list[Items]:
    return [queries.STATS_OF_USER.of(owner.id, level, kind, True) for owner in owners]


async def of_viewer(ctx: Context, items: Sequence[StudyItem]) -> list[QuizItemStats | None]:
    return await ctx.reads.many(queries.item_stats, [(ctx.user_id, item.id) for item in items])


async def clear(ctx: Context, older_than_days: int) -> int:
    before, cleared = ctx.now - timedelta(days=older_than_days), 0
    while count := await queries.clear_item_stats(ctx.db, before, _BATCH):
        cleared += count
    changes = {"olderThanDays": (None, older_than_days), "clearedCount": (None, cleared)}
    await audit.record(ctx, StudyAction.QUIZ_STATS_CLEARED, None, changes=changes)
    return cleared
