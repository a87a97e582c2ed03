"""Statements about lessons, stickers and what a student has earned."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from datasources.database import Session, fetch_value
from datasources.writings.tables.teams import Student


class Record(NamedTuple):
    """One user's attempts at one lesson."""

    attempts: int
    revision: int
    """Of the newest exercises that they have tried, or 0."""
    completed: bool


async def records(db: Session, keys: Sequence[tuple[UUID, UUID | None]]) -> list[Record]:
    """For each (lesson, user)."""
    rows = await db.fetch(
        """
        SELECT count(a.id), coalesce(max(a.revision), 0), bool_or(a.passed) IS TRUE
        FROM unnest($1::uuid[], $2::uuid[]) WITH ORDINALITY k(lesson_id, user_id, n)
        LEFT JOIN students s ON s.user_id = k.user_id
        LEFT JOIN lesson_attempts a ON a.student_id = s.id AND a.lesson_id = k.lesson_id
        GROUP BY k.n ORDER BY k.n
        """,
        *zip(*keys, strict=True),
    )
    return [Record(*row) for row in rows]


async def leads_to(db: Session, required: Sequence[UUID], lesson_id: UUID) -> bool:
    """Whether the lesson is among `required`, or among what they require in turn."""
    sql = """
        WITH RECURSIVE needed(id) AS (
            SELECT unnest($1::uuid[])
            UNION SELECT unnest(l.required_ids) FROM lessons l JOIN needed USING (id)
        ) SELECT EXISTS (SELECT FROM needed WHERE id = $2)
    """
    return bool(await fetch_value(db, sql, required, lesson_id))


async def credit(db: Session, student_id: UUID, key: str) -> bool:
    """True the first time only."""
    sql = "INSERT INTO writing_credits VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING 1"
    return bool(await db.fetch(sql, student_id, key))


async def unlock(db: Session, student: Student, given: Sequence[UUID], now: datetime) -> list[UUID]:
    """Grants the stickers `given` and those whose condition holds. Returns the new ones."""
    rows = await db.fetch(
        """
        INSERT INTO sticker_unlocks (id, student_id, sticker_id, created_at)
        SELECT gen_random_uuid(), $1, s.id, $2 FROM stickers s
        WHERE s.is_active AND (s.id = ANY($3) OR CASE s.kind
            WHEN 'WRITING_COUNT' THEN s.threshold <= $4
            WHEN 'LEVEL' THEN s.threshold <= $5
            WHEN 'STREAK' THEN s.threshold <= $6
            WHEN 'LESSON' THEN EXISTS (SELECT FROM lesson_attempts a
                WHERE a.student_id = $1 AND a.lesson_id = s.lesson_id AND a.passed)
        END)
        ORDER BY s.created_at, s.id
        ON CONFLICT DO NOTHING RETURNING sticker_id
        """,
        *(student.id, now, given, student.writing_count, student.level, student.longest_streak),
    )
    return [row[0] for row in rows]
