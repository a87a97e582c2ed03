from datetime import date
from typing import Any, NamedTuple
from uuid import UUID

from datasources.batches import row_for, value_for
from datasources.database import Session, fetch_value
from datasources.reads import Relation
from datasources.study.cards.tables import CARDS, REVIEWS, SESSIONS, Card, CardReview, StudySession
from datasources.study.words.entry import JlptLevel, StudyItemKind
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


new_items: Relation[NewItems, list[UUID]] = value_for(
    {"user_id": "uuid", "level": "text", "kind": "text", "after": "int", "size": "int"},
    f"""ARRAY(
        SELECT i.id FROM study_items i
        WHERE i.level = k.level AND i.kind = k.kind AND i.position > k.after
            AND {is_new("k.user_id")}
        ORDER BY i.position LIMIT k.size)""",
)


latest_sessions: Relation[UUID, StudySession | None] = row_for(
    {"user_id": "uuid"},
    f"""SELECT {SESSIONS.columns} FROM study_sessions t
        WHERE t.user_id = k.user_id ORDER BY t.number DESC LIMIT 1""",
    SESSIONS,
).shared()


sessions_started: Relation[tuple[UUID, date], int] = value_for(
    {"user_id": "uuid", "day": "date"},
    "SELECT count(*) FROM study_sessions WHERE user_id = k.user_id AND day = k.day",
).shared()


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
