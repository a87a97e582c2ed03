"""Counts everything again from the cards, the review log, the quizzes and imported days."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from datasources.database import Session
from datasources.study.cards.tables import STATE_SQL
from datasources.study.stats.counting import passed_sql
from datasources.study.stats.tables import TALLIES
from datasources.table import Table

Counted = Mapping[str, Any]


async def learner_ids(db: Session, after: UUID, size: int) -> list[UUID]:
    """Everyone who has something to count, or counts that may be wrong."""
    tables = ("cards", "quizzes", "imported_study_days", "study_days", "study_counts")
    traces = " OR ".join(f"EXISTS (SELECT FROM {name} WHERE user_id = u.id)" for name in tables)
    rows = await db.fetch(
        f"SELECT u.id FROM users u WHERE u.id > $1 AND ({traces}"
        " OR EXISTS (SELECT FROM study_profiles WHERE id = u.id)) ORDER BY u.id LIMIT $2",
        *(after, size),
    )
    return [row[0] for row in rows]


async def shelves(db: Session, user_id: UUID) -> list[Counted]:
    return await db.fetch(
        f"""
        SELECT s.*, {passed_sql("$1", "s.level", "s.kind", "0")} AS passed FROM (
            SELECT level, kind,
                count(*) FILTER (WHERE NOT suspended AND {STATE_SQL} = 'LEARNING') AS learning,
                count(*) FILTER (WHERE NOT suspended AND {STATE_SQL} = 'REVIEW') AS review,
                count(*) FILTER (WHERE suspended) AS suspended
            FROM cards t WHERE user_id = $1 GROUP BY level, kind) s
        """,
        user_id,
    )


async def days(db: Session, user_id: UUID) -> list[Counted]:
    return await db.fetch(
        f"""
        SELECT day, {", ".join(f"sum({name}) AS {name}" for name in TALLIES)} FROM (
            SELECT day, {", ".join(TALLIES)} FROM imported_study_days WHERE user_id = $1
            UNION ALL
            SELECT day, (grade = 'AGAIN')::int, (grade = 'HARD')::int, (grade = 'GOOD')::int,
                (grade = 'EASY')::int, (state_before = 'NEW')::int, 0, 0
            FROM card_reviews WHERE user_id = $1
            UNION ALL
            SELECT day, 0, 0, 0, 0, 0, 1, (given_choice = answer)::int
            FROM quiz_questions WHERE user_id = $1 AND day IS NOT NULL
            UNION ALL
            SELECT day, 0, 0, 0, 0, 0, answers, correct FROM quiz_archive WHERE user_id = $1) acts
        GROUP BY day
        """,
        user_id,
    )


async def replace(db: Session, table: Table[Any], user_id: UUID, rows: Sequence[Counted]) -> None:
    await db.fetch(f"DELETE FROM {table.name} WHERE user_id = $1", user_id)
    await table.insert_all(db, [{**row, "user_id": user_id} for row in rows])
