"""Old quizzes keep their scores and lose their questions."""

from datetime import datetime
from uuid import UUID

from datasources.database import Session

_OLD = "archived_at IS NULL AND started_at < $1"


async def owners(db: Session, before: datetime, size: int) -> set[UUID]:
    rows = await db.fetch(f"SELECT user_id FROM quizzes WHERE {_OLD} LIMIT $2", before, size)
    return {row[0] for row in rows}


async def archive(db: Session, user_id: UUID, before: datetime, now: datetime, size: int) -> None:
    """Needs the user's lock. A quiz that was left open ends at its last answer."""
    await db.fetch(
        f"""
        WITH old AS (
            UPDATE quizzes q SET archived_at = $3, ended_at = coalesce(
                ended_at,
                (SELECT max(answered_at) FROM quiz_questions WHERE quiz_id = q.id),
                started_at)
            WHERE id IN (SELECT id FROM quizzes WHERE {_OLD} AND user_id = $2 LIMIT $4)
            RETURNING id),
        gone AS (DELETE FROM quiz_questions WHERE quiz_id IN (SELECT id FROM old) RETURNING *)
        INSERT INTO quiz_archive AS t (id, user_id, day, answers, correct)
        SELECT gen_random_uuid(), $2, day, count(*), count(*) FILTER (WHERE given_choice = answer)
        FROM gone WHERE day IS NOT NULL GROUP BY day
        ON CONFLICT (user_id, day) DO UPDATE
        SET answers = t.answers + excluded.answers, correct = t.correct + excluded.correct
        """,
        *(before, user_id, now, size),
    )
