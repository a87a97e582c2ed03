from datetime import date, datetime
from typing import Any

from strawberry import ID

from datasources.study.cards.tables import CARDS
from datasources.study.stats.tables import IMPORTED_DAYS
from resolvers.study import records
from schema.kit.inputs import number, value
from schema.kit.records import ACCOUNT, old_id, past, record_kind
from schema.study.access import item_key


def _count(description: str) -> Any:
    return number(description, 0, 50_000, default=0)


@record_kind("card", CARDS, records.store_cards, key=("user_id", "item_key"))
class CardRecord:
    """A learner's card for an item of the catalogue, which must be loaded first."""

    user_id: ID = old_id(ACCOUNT, "The learner.")
    item_key: str = item_key()
    last_reviewed: date | None = value("The day of its last review. A new card has none.")
    due: date | None = value("The day of its next review. A new card has none.")
    stability: float | None = number("FSRS's. Its interval unless given.", 0.001, 36_500)
    difficulty: float | None = number("FSRS's. 5 unless given.", 1, 10)
    repetitions: int = _count("How often it was reviewed.")
    lapses: int = _count("How often it was forgotten.")
    suspended: bool = value("Whether it is left out of the queue.", default=False)
    created_at: datetime = past("When it was first studied.")


@record_kind("studyDay", IMPORTED_DAYS, records.store_days, key=("user_id", "day"))
class StudyDayRecord:
    """A learner's activity on one day. It adds to what they did in Moim that day."""

    user_id: ID = old_id(ACCOUNT, "The learner.")
    day: date = value("The day.")
    again: int = _count("Reviews graded AGAIN.")
    hard: int = _count("Reviews graded HARD.")
    good: int = _count("Reviews graded GOOD.")
    easy: int = _count("Reviews graded EASY.")
    new_cards: int = _count("How many of the reviews were a card's first.")
    quiz_answers: int = _count("Quiz questions answered.")
    quiz_correct: int = _count("How many of the answers were right.")
