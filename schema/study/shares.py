from datetime import datetime
from typing import Annotated

import strawberry

from datasources.study.shares.tables import SHARES, ShareType
from datasources.study.words.entry import JlptLevel, StudyItemKind
from resolvers.study.shares import shares, snapshots
from schema.kit.cache_ids import by_id, by_value
from schema.kit.directives import Cost
from schema.kit.fields import field, object_type, related
from schema.kit.relay import Node, entity
from schema.study.access import OWNER, OWNER_OR_ADMIN
from schema.study.stats import StudyHeatmap, StudyProgress, StudyStreak, StudySummary


@object_type(of=snapshots.StatsSnapshot, cache_key=by_value)
class StatsSnapshot:
    """What a STATS share holds."""

    summary: StudySummary = field("All levels and all time.")
    streak: StudyStreak = field("The streaks on the day it was made.")
    heatmap: StudyHeatmap = field("The 365 days up to then.")


@object_type(cache_key=by_value)
class SharedQuizResult:
    """A quiz that has ended, without its questions."""

    level: JlptLevel = field("The level that it asked about.")
    kind: StudyItemKind = field("Whether it asked about words or kanji.")
    question_count: int = field("How many questions it had.")
    correct_count: int = field("How many were answered rightly.")
    score: int = field("That as a percentage.")
    ended_at: datetime = field("When it ended.")


@object_type(of=snapshots.QuizSnapshot, cache_key=by_value)
class QuizSnapshot:
    """What a QUIZ share holds."""

    result: SharedQuizResult | None = field("The quiz named, else the latest. Null if none ended.")
    recent: list[SharedQuizResult] = field(
        "The latest ten, newest first.", Cost(items=snapshots.RECENT_QUIZZES)
    )
    quiz_count: int = field("How many quizzes had ended.")
    accuracy: float | None = field("The share of right answers in all quizzes, from 0 to 1.")


@object_type(of=snapshots.ProgressSnapshot, cache_key=by_value)
class ProgressSnapshot:
    """What a PROGRESS share holds."""

    levels: list[StudyProgress] = field("Each level and kind, from N5.", Cost(items=10))


ShareSnapshot = Annotated[
    StatsSnapshot | QuizSnapshot | ProgressSnapshot,
    strawberry.union("ShareSnapshot", description="The figures as they were. They never change."),
]


@object_type(cache_key=by_id)
class SharedContent:
    """What anyone with a share's token sees. It has no user id and no email address."""

    type: ShareType = field("What it shows.")
    display_name: str | None = field("Its creator's name at the time, if they chose to show it.")
    created_at: datetime = field("When the snapshot was taken.")
    expires_at: datetime = field("When it stops opening.")
    snapshot: ShareSnapshot = field("The figures.", get=snapshots.of_share)


@entity(SHARES, OWNER_OR_ADMIN)
class Share(Node):
    """A share, as its creator manages it."""

    type: ShareType = field("What it shows.")
    token: str | None = field("Pass it to `shared`.", OWNER)
    url: str | None = related(shares.urls, "Its page, for sending in a messenger.", OWNER)
    content: SharedContent | None = field(
        "What its readers see. This counts no view.", OWNER, get=lambda share: share
    )
    view_count: int = field("How many times it was opened.")
    max_views: int | None = field("How many times it can be. Null for no limit.")
    can_open: bool = related(shares.can_open, "False once it has expired or is used up.")
    created_at: datetime = field("When it was made.")
    expires_at: datetime = field("When it stops opening.")
