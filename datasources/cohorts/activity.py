"""Statements about notices, submissions and direct messages."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any
from uuid import UUID

from datasources.batches import row_for, rows_for, value_for
from datasources.cohorts.tables import CONVERSATIONS, MESSAGES
from datasources.database import Session, fetch_value
from datasources.files.tables import FILES
from datasources.reads import Relation

notice_images = rows_for(
    {"notice_id": "uuid"},
    f"""SELECT {FILES.columns}, i.position FROM files t
        JOIN cohort_notice_images i ON i.file_id = t.id WHERE i.notice_id = k.notice_id""",
    FILES,
)

has_submitted = value_for(
    {"author_id": "uuid", "day": "date"},
    """SELECT EXISTS (SELECT FROM reading_submissions t
       WHERE t.author_id = k.author_id AND t.day = k.day AND t.status = 'APPROVED')""",
)

conversations = CONVERSATIONS.by_pair("first_tenure", "second_tenure")

last_message = row_for(
    {"conversation_id": "uuid"},
    f"""SELECT {MESSAGES.columns} FROM {MESSAGES.source} t
        WHERE t.conversation_id = k.conversation_id ORDER BY t.number DESC LIMIT 1""",
    MESSAGES,
)

unread: Relation[tuple[UUID, UUID | None], int] = value_for(
    {"tenure_id": "uuid", "conversation_id": "uuid"},
    f"""SELECT count(*) FROM {MESSAGES.source} t WHERE t.receiver_tenure = k.tenure_id
       AND t.read_at IS NULL AND t.conversation_id = coalesce(k.conversation_id, t.conversation_id)
    """,
)


async def next_notice_position(db: Session, cohort_id: UUID) -> int:
    sql = "SELECT coalesce(max(position), 0) + 1 FROM cohort_notices WHERE cohort_id = $1"
    return int(await fetch_value(db, sql, cohort_id))


async def set_notice_images(db: Session, notice_id: UUID, file_ids: Sequence[UUID]) -> None:
    await db.fetch("DELETE FROM cohort_notice_images WHERE notice_id = $1", notice_id)
    await db.fetch(
        "INSERT INTO cohort_notice_images (id, notice_id, file_id, position)"
        " SELECT gen_random_uuid(), $1, f.* FROM unnest($2::uuid[]) WITH ORDINALITY f",
        *(notice_id, file_ids),
    )


async def has_submissions_outside(db: Session, cohort_id: UUID, first: date, last: date) -> bool:
    sql = """SELECT EXISTS (SELECT FROM reading_submissions
        WHERE cohort_id = $1 AND status = 'APPROVED' AND day NOT BETWEEN $2 AND $3)"""
    return bool(await fetch_value(db, sql, cohort_id, first, last))


async def find_books(
    db: Session, cohort_id: UUID, words: Sequence[str], limit: int
) -> list[dict[str, Any]]:
    """The books of approved submissions whose key has every word, most read first."""
    rows = await db.fetch(
        """
        SELECT (array_agg(book ORDER BY length(book::text) DESC, id))[1] FROM reading_submissions
        WHERE cohort_id = $1 AND status = 'APPROVED' AND book_key IS NOT NULL
          AND NOT EXISTS (SELECT FROM unnest($2::text[]) word WHERE strpos(book_key, word) = 0)
        GROUP BY book_key ORDER BY count(*) DESC, book_key LIMIT $3
        """,
        *(cohort_id, words, limit),
    )
    return [row[0] for row in rows]


async def mark_read(
    db: Session, conversation_id: UUID, tenure_id: UUID, through: int, now: datetime
) -> bool:
    """Whether any message was unread."""
    rows = await db.fetch(
        "UPDATE direct_messages SET read_at = $4 WHERE conversation_id = $1"
        " AND receiver_tenure = $2 AND number <= $3 AND read_at IS NULL RETURNING 1",
        *(conversation_id, tenure_id, through, now),
    )
    return bool(rows)
