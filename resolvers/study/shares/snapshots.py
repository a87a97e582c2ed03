"""What a share holds. These shapes are stored, so a new field needs a default."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pydantic import TypeAdapter

from datasources.listing import Slice
from datasources.study.quizzes.queries import QUIZZES_OF_USER
from datasources.study.quizzes.tables import Quiz
from datasources.study.shares.tables import Share, ShareType
from datasources.study.words.entry import JlptLevel, StudyItemKind
from permissions.study.owners import Learner
from resolvers import paging
from resolvers.context import Context
from resolvers.study.stats import activity, progress
from resolvers.study.stats.figures import Heatmap, Streak, Summary
from resolvers.study.stats.progress import Progress

RECENT_QUIZZES = 10


@dataclass(frozen=True)
class StatsSnapshot:
    summary: Summary
    streak: Streak
    heatmap: Heatmap


@dataclass(frozen=True)
class QuizResult:
    level: JlptLevel
    kind: StudyItemKind
    question_count: int
    correct_count: int
    score: int
    ended_at: datetime


@dataclass(frozen=True)
class QuizSnapshot:
    result: QuizResult | None
    recent: list[QuizResult]
    quiz_count: int
    accuracy: float | None


@dataclass(frozen=True)
class ProgressSnapshot:
    levels: list[Progress]


Snapshot = StatsSnapshot | QuizSnapshot | ProgressSnapshot

_FORMS: dict[ShareType, TypeAdapter[Any]] = {
    ShareType.STATS: TypeAdapter(StatsSnapshot),
    ShareType.QUIZ: TypeAdapter(QuizSnapshot),
    ShareType.PROGRESS: TypeAdapter(ProgressSnapshot),
}


def of_share(share: Share) -> Snapshot:
    snapshot: Snapshot = _FORMS[share.type].validate_python(share.snapshot)
    return snapshot


async def take(ctx: Context, learner: Learner, type: ShareType, quiz: Quiz | None) -> Any:
    """The snapshot, as JSON to store."""
    snapshot: Snapshot
    if type is ShareType.PROGRESS:
        snapshot = ProgressSnapshot((await progress.of_learners(ctx, [learner]))[0])
    elif type is ShareType.QUIZ:
        snapshot = await _quizzes(ctx, learner, quiz)
    else:
        snapshot = StatsSnapshot(
            (await activity.summaries(ctx, [learner]))[0],
            (await activity.streaks(ctx, [learner]))[0],
            (await activity.heatmaps(ctx, [learner]))[0],
        )
    return _FORMS[type].dump_python(snapshot, mode="json")


async def _quizzes(ctx: Context, learner: Learner, quiz: Quiz | None) -> QuizSnapshot:
    ended = QUIZZES_OF_USER.of(learner.id, True)
    latest = Slice(ended.key, RECENT_QUIZZES, False, None, None)
    recent = [
        _result(one) for one in await ctx.reads.one(QUIZZES_OF_USER.readers(None).slices, latest)
    ]
    (count,) = await paging.counts(ctx, [ended])
    (summary,) = await activity.summaries(ctx, [learner])
    result = _result(quiz) if quiz else next(iter(recent), None)
    return QuizSnapshot(result, recent, count, summary.activity.quiz_accuracy)


def _result(quiz: Quiz) -> QuizResult:
    assert quiz.ended_at
    counts = (quiz.question_count, quiz.correct_count, quiz.score)
    return QuizResult(quiz.level, quiz.kind, *counts, quiz.ended_at)
