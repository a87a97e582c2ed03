from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple
from uuid import UUID

from core.words.entry import JlptLevel, StudyItemKind
from datasources.database import Session, fetch_value
from datasources.study.cards.tables import CARDS, REVIEWS, SESSIONS, Card, CardReview, StudySession
from datasources.table import Table

cards = CARDS.by_pair("user_id", "item_id")


def is_new(user: str) -> str:
    """Whether the item `i` is still to be learned by the user that the SQL `user` names.

    A subquery for each item, where a join would let the planner read all the user's cards.
    """
    return f"""coalesce((
        SELECT due IS NULL AND NOT suspended FROM cards
        WHERE user_id = {user} AND item_id = i.id), TRUE)"""


class NewItems(NamedTuple):
    user_id: UUID
    level: JlptLevel
    kind: StudyItemKind
    after_position: int
    size: int


async def new_items(db: Session, wanted: Sequence[NewItems]) -> list[list[UUID]]:
    rows = await db.fetch(
        f"""
        SELECT ARRAY(
            SELECT i.id FROM study_items i
            WHERE i.level = k.level AND i.kind = k.kind AND i.position > k.after
                AND {is_new("k.user_id")}
            ORDER BY i.position LIMIT k.size)
        FROM unnest($1::uuid[], $2::text[], $3::text[], $4::int[], $5::int[])
            WITH ORDINALITY k(user_id, level, kind, after, size, n)
        ORDER BY k.n
        """,
        *zip(*wanted, strict=True),
    )
    return [row[0] for row in rows]


async def latest_sessions(db: Session, user_ids: Sequence[UUID]) -> list[StudySession | None]:
    rows = await SESSIONS.select(
        db,
        """t.id = ANY(ARRAY(
            SELECT (SELECT id FROM study_sessions WHERE user_id = k ORDER BY number DESC LIMIT 1)
            FROM unnest($1::uuid[]) k))""",
        user_ids,
    )
    found = {row.user_id: row for row in rows}
    return [found.get(key) for key in user_ids]


async def sessions_started(db: Session, days: Sequence[tuple[UUID, date]]) -> list[int]:
    rows = await db.fetch(
        "SELECT (SELECT count(*) FROM study_sessions WHERE user_id = k.user_id AND day = k.day)"
        " FROM unnest($1::uuid[], $2::date[]) WITH ORDINALITY k(user_id, day, n) ORDER BY k.n",
        *zip(*days, strict=True),
    )
    return [row[0] for row in rows]


async def next_number(db: Session, table: Table[Any], user_id: UUID) -> int:
    """Needs the user's lock."""
    sql = f"SELECT max(number) FROM {table.name} WHERE user_id = $1"
    return (await fetch_value(db, sql, user_id) or 0) + 1


async def last_review(db: Session, session_id: UUID) -> CardReview | None:
    rows = await REVIEWS.select(db, "t.session_id = $1 ORDER BY t.number DESC LIMIT 1", session_id)
    return rows[0] if rows else None


async def restore(db: Session, review: CardReview) -> Card:
    """Gives the card the schedule that it had before `review`."""
    rows: list[Card] = await db.fetch(
        f"""
        UPDATE cards t SET (stability, difficulty, due, last_reviewed, repetitions, lapses) = (
            SELECT stability, difficulty, due, last_reviewed, repetitions, lapses
            FROM jsonb_populate_record(NULL::cards, $2))
        WHERE t.id = $1 RETURNING {CARDS.columns}
        """,
        *(review.card_id, review.before),
        row=CARDS.row,
    )
    return rows[0]
