"""Counts everything again from the cards, the review log and the quizzes."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from datasources.database import Session
from datasources.study.cards.tables import STATE_SQL
from datasources.study.stats.counting import passed_sql
from datasources.table import Table

Counted = Mapping[str, Any]


async def learner_ids(db: Session, after: UUID, size: int) -> list[UUID]:
    """Everyone who has something to count, or counts that may be wrong."""
    tables = ("cards", "quizzes", "study_days", "study_counts")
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
        """
        SELECT day,
            count(*) FILTER (WHERE grade = 'AGAIN') AS again,
            count(*) FILTER (WHERE grade = 'HARD') AS hard,
            count(*) FILTER (WHERE grade = 'GOOD') AS good,
            count(*) FILTER (WHERE grade = 'EASY') AS easy,
            count(*) FILTER (WHERE state_before = 'NEW') AS new_cards,
            sum(answers) AS quiz_answers, sum(correct) AS quiz_correct
        FROM (
            SELECT day, grade, state_before, 0 AS answers, 0 AS correct
            FROM card_reviews WHERE user_id = $1
            UNION ALL
            SELECT day, NULL, NULL, 1, (given_choice = answer)::int
            FROM quiz_questions WHERE user_id = $1 AND day IS NOT NULL
            UNION ALL
            SELECT day, NULL, NULL, answers, correct FROM quiz_archive WHERE user_id = $1) acts
        GROUP BY day
        """,
        user_id,
    )


async def replace(db: Session, table: Table[Any], user_id: UUID, rows: Sequence[Counted]) -> None:
    await db.fetch(f"DELETE FROM {table.name} WHERE user_id = $1", user_id)
    await table.insert_all(db, [{**row, "user_id": user_id} for row in rows])
