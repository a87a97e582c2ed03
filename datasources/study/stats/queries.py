from collections.abc import Sequence
from datetime import date
from typing import Any
from uuid import UUID

from datasources.database import Session
from datasources.reads import Relation
from datasources.study.stats.tables import DAYS, SHELF_COUNTS, TALLIES, ShelfCount

_ACTS = "again + hard + good + easy + quiz_answers"


async def shelf_counts(db: Session, user_ids: Sequence[UUID]) -> list[list[ShelfCount]]:
    found: dict[UUID, list[ShelfCount]] = {key: [] for key in user_ids}
    for row in await SHELF_COUNTS.select(db, "t.user_id = ANY($1)", user_ids):
        found[row.user_id].append(row)
    return [found[key] for key in user_ids]


async def cards_begun(db: Session, days: Sequence[tuple[UUID, date]]) -> list[int]:
    clause = "(t.user_id, t.day) IN (SELECT * FROM unnest($1::uuid[], $2::date[]))"
    rows = await DAYS.select(db, clause, *zip(*days, strict=True))
    found = {(row.user_id, row.day): row.new_cards for row in rows}
    return [found.get(key, 0) for key in days]


def _spans(values: str) -> Relation[tuple[UUID, date, date], list[list[int]]]:
    """For each active day from a first to a last: its distance from the first, then `values`."""
    sql = f"""
        SELECT ARRAY(
            SELECT ARRAY[day - k.first, {values}] FROM study_days
            WHERE user_id = k.user_id AND day BETWEEN k.first AND k.last AND {_ACTS} > 0)
        FROM unnest($1::uuid[], $2::date[], $3::date[]) WITH ORDINALITY k(user_id, first, last, n)
        ORDER BY k.n
    """

    async def rows(db: Session, wanted: Sequence[tuple[UUID, date, date]]) -> list[list[list[int]]]:
        return [row[0] for row in await db.fetch(sql, *zip(*wanted, strict=True))]

    return rows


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
