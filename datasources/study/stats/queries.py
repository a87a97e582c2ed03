from collections.abc import Sequence
from datetime import date
from typing import Any
from uuid import UUID

from datasources.batches import value_for
from datasources.database import Session
from datasources.reads import Relation
from datasources.study.stats.tables import SHELF_COUNTS, TALLIES

_ACTS = "again + hard + good + easy + quiz_answers"


shelf_counts = SHELF_COUNTS.lists_by("user_id").shared()


cards_begun: Relation[tuple[UUID, date], int] = value_for(
    {"user_id": "uuid", "day": "date"},
    "coalesce((SELECT new_cards FROM study_days WHERE user_id = k.user_id AND day = k.day), 0)",
).shared()


def _spans(values: str) -> Relation[tuple[UUID, date, date], list[list[int]]]:
    """For each active day from a first to a last: its distance from the first, then `values`."""
    return value_for(
        {"user_id": "uuid", "first": "date", "last": "date"},
        f"""ARRAY(
            SELECT ARRAY[day - k.first, {values}] FROM study_days
            WHERE user_id = k.user_id AND day BETWEEN k.first AND k.last AND {_ACTS} > 0)""",
    )


daily_tallies = _spans(", ".join(TALLIES))
daily_counts = _spans(_ACTS)


async def streaks(db: Session, wanted: Sequence[tuple[UUID, date]]) -> list[list[Any]]:
    """As of a day: the current and longest run of active days, their sum, and the last one."""
    rows = await db.fetch(
        f"""
        SELECT s.* FROM unnest($1::uuid[], $2::date[]) WITH ORDINALITY k(user_id, today, n),
        LATERAL (
            SELECT coalesce(max(length) FILTER (WHERE last >= k.today - 1), 0),
                coalesce(max(length), 0), coalesce(sum(length), 0)::int,
                to_char(max(last), 'YYYY-MM-DD')
            FROM (
                SELECT count(*) AS length, max(day) AS last FROM (
                    SELECT day, day - row_number() OVER (ORDER BY day)::int AS run FROM study_days
                    WHERE user_id = k.user_id AND day <= k.today AND {_ACTS} > 0) active
                GROUP BY run) runs) s
        ORDER BY k.n
        """,
        *zip(*wanted, strict=True),
    )
    return [list(row) for row in rows]
