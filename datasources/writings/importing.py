"""What a batch of imported writings adds to their students."""

from collections.abc import Mapping, Sequence
from typing import Any

from datasources.database import Session


async def credit(db: Session, writings: Sequence[Mapping[str, Any]], experience: int) -> None:
    """As at publishing, each text earns once. The writing that earned it cannot earn again."""
    await db.fetch(
        """
        WITH given AS (SELECT * FROM jsonb_populate_recordset(NULL::writings, $1)), texts AS (
            INSERT INTO writing_credits
            SELECT student_id, text_hash FROM given WHERE published_at IS NOT NULL
            ON CONFLICT DO NOTHING RETURNING student_id, key
        ), earners AS (
            INSERT INTO writing_credits
            SELECT DISTINCT ON (g.student_id, g.text_hash)
                g.student_id, replace(g.id::text, '-', '')
            FROM given g JOIN texts t ON (t.student_id, t.key) = (g.student_id, g.text_hash)
            WHERE g.published_at IS NOT NULL ORDER BY g.student_id, g.text_hash, g.published_at
            RETURNING student_id
        )
        UPDATE students s SET
            writing_count = writing_count + coalesce(e.earned, 0),
            experience = experience + coalesce(e.earned, 0) * $2,
            last_writing_at = greatest(last_writing_at, g.latest)
        FROM (SELECT student_id, max(updated_at) AS latest FROM given GROUP BY 1) g
        LEFT JOIN (SELECT student_id, count(*) AS earned FROM earners GROUP BY 1) e
            USING (student_id)
        WHERE s.id = g.student_id
        """,
        *(writings, experience),
    )
