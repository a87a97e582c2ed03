"""The shapes that stats come in."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple


class Tally(NamedTuple):
    """In the order of `TALLIES`."""

    again: int = 0
    hard: int = 0
    good: int = 0
    easy: int = 0
    new_cards: int = 0
    quiz_answers: int = 0
    quiz_correct: int = 0

    @property
    def reviews(self) -> int:
        return self.again + self.hard + self.good + self.easy

    @property
    def recall_rate(self) -> float | None:
        return (self.reviews - self.again) / self.reviews if self.reviews else None

    @property
    def quiz_accuracy(self) -> float | None:
        return self.quiz_correct / self.quiz_answers if self.quiz_answers else None


def total(tallies: Iterable[Tally]) -> Tally:
    return Tally(*map(sum, zip(*tallies, strict=True)))


class Day(NamedTuple):
    date: datetime.date
    activity: Tally


@dataclass(frozen=True)
class Week:
    days: list[Day]

    @property
    def activity(self) -> Tally:
        return total(day.activity for day in self.days)


@dataclass(slots=True)
class HeatmapDay:
    date: datetime.date
    count: int
    shade: int


@dataclass(frozen=True)
class Heatmap:
    starts_on: datetime.date
    counts: list[int]

    @property
    def days(self) -> list[HeatmapDay]:
        """Shades are quarters of the busiest day, rounded up."""
        most = max(self.counts) or 1
        shades = [-(-4 * count // most) for count in self.counts]
        return list(map(HeatmapDay, _dates(self.starts_on, len(shades)), self.counts, shades))

    @property
    def active_days(self) -> int:
        return sum(map(bool, self.counts))


@dataclass(frozen=True)
class Streak:
    current: int
    longest: int
    active_days: int
    last_active_on: datetime.date | None


@dataclass(frozen=True)
class Summary:
    new: int
    learning: int
    review: int
    suspended: int
    activity: Tally


@lru_cache(maxsize=16)
def _dates(first: datetime.date, length: int) -> list[datetime.date]:
    """Nearly every heatmap of one day covers the same year."""
    return [first + datetime.timedelta(days=offset) for offset in range(length)]
