"""FSRS in whole days."""

from datetime import UTC, date, datetime, time
from typing import Any, NamedTuple

import fsrs

from datasources.study.cards.tables import Card, CardGrade, CardState, state_of

# Without steps every interval is whole days. Without fuzz a review gives what its preview said.
_SCHEDULER = fsrs.Scheduler(learning_steps=(), relearning_steps=(), enable_fuzzing=False)
_EPOCH = date(1970, 1, 1)


class Outcome(NamedTuple):
    grade: CardGrade
    stability: float | None
    difficulty: float | None
    interval_days: int
    due: date

    @property
    def state(self) -> CardState:
        return state_of(self.interval_days)


def outcome(card: Card | None, grade: CardGrade, today: date) -> Outcome:
    before = fsrs.Card(card_id=0, due=_moment(today))
    if card and card.last_reviewed:
        before.state, before.step = fsrs.State.Review, None
        before.stability, before.difficulty = card.stability, card.difficulty
        before.last_review = _moment(card.last_reviewed)
    after, _ = _SCHEDULER.review_card(before, fsrs.Rating[grade.title()], _moment(today))
    due = after.due.date()
    return Outcome(grade, after.stability, after.difficulty, (due - today).days, due)


def graded(card: Card, grade: CardGrade, today: date) -> dict[str, Any]:
    """The columns that a review gives a card."""
    result = outcome(card, grade, today)
    return {
        "stability": result.stability,
        "difficulty": result.difficulty,
        "due": result.due,
        "last_reviewed": today,
        "repetitions": card.repetitions + 1,
        "lapses": card.lapses + (grade is CardGrade.AGAIN and card.state is not CardState.NEW),
    }


def log_entry(card: Card, grade: CardGrade, changes: dict[str, Any]) -> dict[str, Any]:
    """The columns that the log keeps of it. `card` is as it was before."""
    return {
        "user_id": card.user_id,
        "card_id": card.id,
        "grade": grade,
        "state_before": card.state,
        "interval_days": (changes["due"] - changes["last_reviewed"]).days,
        "before": {column: getattr(card, column) for column in changes},
        "day": changes["last_reviewed"],
    }


def day_number(day: date | None) -> int | None:
    return None if day is None else (day - _EPOCH).days


def _moment(day: date) -> datetime:
    """The library counts days of 24 hours. Given only midnights in UTC, it counts calendar days."""
    return datetime.combine(day, time.min, UTC)
