"""What the page and the picture both show of a share."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple
from zoneinfo import ZoneInfo

from datasources.study.shares.tables import Share
from gateway.routes.shares.words import Words
from resolvers.study.shares import snapshots
from resolvers.study.shares.snapshots import ProgressSnapshot, QuizSnapshot, StatsSnapshot
from resolvers.study.stats.figures import Heatmap, HeatmapDay

SHADES = ("#e6eaee", "#b4e2c4", "#6cc794", "#2c9e68", "#136b46")


class Bar(NamedTuple):
    label: str
    value: int
    whole: int


class Square(NamedTuple):
    week: int
    weekday: int
    day: HeatmapDay


class Chart(NamedTuple):
    figures: dict[str, str]
    """Three values, by their labels."""
    caption: str
    bars: Sequence[Bar] = ()
    squares: Sequence[Square] = ()


@dataclass(frozen=True)
class Content:
    title: str
    name: str | None
    made_on: date
    limited: bool
    chart: Chart


def content_of(share: Share, words: Words, zone: ZoneInfo) -> Content:
    match snapshot := snapshots.of_share(share):
        case StatsSnapshot():
            chart = _stats(snapshot, words)
        case QuizSnapshot():
            chart = _quiz(snapshot, words)
        case ProgressSnapshot():
            chart = _progress(snapshot, words)
    made_on, limited = share.created_at.astimezone(zone).date(), share.max_views is not None
    return Content(words.titles[share.type], share.display_name, made_on, limited, chart)


def _stats(snapshot: StatsSnapshot, words: Words) -> Chart:
    figures = {
        words.streak: f"{snapshot.streak.current:,}",
        words.longest: f"{snapshot.streak.longest:,}",
        words.reviews: f"{snapshot.summary.activity.reviews:,}",
    }
    return Chart(figures, words.past_year, squares=_squares(snapshot.heatmap))


def _squares(heatmap: Heatmap) -> list[Square]:
    days = enumerate(heatmap.days, heatmap.starts_on.weekday())
    return [Square(*divmod(number, 7), day) for number, day in days]


def _quiz(snapshot: QuizSnapshot, words: Words) -> Chart:
    shown = snapshot.result
    figures = {
        words.score: f"{shown.score}%" if shown else "-",
        words.correct: f"{shown.correct_count}/{shown.question_count}" if shown else "-",
        words.quizzes: f"{snapshot.quiz_count:,}",
    }
    bars = [
        Bar(f"{one.level} {words.kinds[one.kind]}", one.correct_count, one.question_count)
        for one in snapshot.recent
    ]
    return Chart(figures, words.recent, bars)


def _progress(snapshot: ProgressSnapshot, words: Words) -> Chart:
    bars = [
        Bar(f"{one.level} {words.kinds[one.kind]}", one.learning + one.review, one.total)
        for one in snapshot.levels
        if one.total
    ]
    begun, whole = sum(bar.value for bar in bars), sum(bar.whole for bar in bars)
    figures = {
        words.begun: f"{begun:,}",
        words.mature: f"{sum(one.review for one in snapshot.levels):,}",
        words.of_all: f"{begun / (whole or 1):.1%}",
    }
    return Chart(figures, words.by_level, bars)
