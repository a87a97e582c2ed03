"""Stores imported cards and daily activity, and counts their learners' stats again."""

from datetime import date
from typing import Any

from datasources.study.cards.tables import CARDS
from datasources.study.catalogue import queries as catalogue
from datasources.study.stats.tables import IMPORTED_DAYS
from resolvers.context import Context
from resolvers.imports.records import BadRecord, Record, RecordBatch
from resolvers.study.stats.recompute import recount

_MIDDLE_DIFFICULTY = 5.0
_LONGEST_INTERVAL = 36_500
_OF_REVIEWS = ("due", "stability", "difficulty", "repetitions", "lapses")
_FIRST_DAY = date(1970, 1, 1)


async def store_cards(ctx: Context, batch: RecordBatch) -> None:
    items = await batch.read(catalogue.by_key, lambda record: record["item_key"])

    def card(record: Record) -> dict[str, Any]:
        if (item := items[record]) is None:
            raise BadRecord("No word or kanji has this key. Load the catalogue first.", "itemKey")
        return {"item_id": item.id, "level": item.level, "kind": item.kind} | _schedule(ctx, record)

    await batch.insert(CARDS, card, taken="They already have a card for this item.")
    await _recount(ctx, batch)


def _schedule(ctx: Context, record: Record) -> dict[str, Any]:
    last, due = record["last_reviewed"], record["due"]
    if last is None:
        if any(record[name] for name in _OF_REVIEWS):
            raise BadRecord("This is required for a card that has been reviewed.", "lastReviewed")
        return {}
    _require_past(ctx, last, "lastReviewed")
    if due is None or not 0 <= (due - last).days <= _LONGEST_INTERVAL:
        raise BadRecord(f"Use a day within {_LONGEST_INTERVAL:,} days from `lastReviewed`.", "due")
    return {
        # At the retention that the scheduler aims for, a card's stability is its interval.
        "stability": record["stability"] or max(1, (due - last).days),
        "difficulty": record["difficulty"] or _MIDDLE_DIFFICULTY,
        "repetitions": record["repetitions"] or 1,
    }


async def store_days(ctx: Context, batch: RecordBatch) -> None:
    def check(record: Record) -> dict[str, Any]:
        _require_past(ctx, record["day"], "day")
        reviews = sum(record[grade] for grade in ("again", "hard", "good", "easy"))
        if record["new_cards"] > reviews:
            raise BadRecord("This is more than the day's reviews.", "newCards")
        if record["quiz_correct"] > record["quiz_answers"]:
            raise BadRecord("This is more than `quizAnswers`.", "quizCorrect")
        if not reviews and not record["quiz_answers"]:
            raise BadRecord("Leave out a day with no reviews and no answers.")
        return {}

    await batch.insert(IMPORTED_DAYS, check, taken="day: This day of theirs has been imported.")
    await _recount(ctx, batch)


def _require_past(ctx: Context, day: date, field: str) -> None:
    if not _FIRST_DAY <= day <= ctx.services.clock.today():
        raise BadRecord("Use a day between 1970 and today.", field)


async def _recount(ctx: Context, batch: RecordBatch) -> None:
    if not batch.dry_run:
        for user_id in {record["user"].id for record in batch}:
            await recount(ctx, user_id, dry_run=False)
