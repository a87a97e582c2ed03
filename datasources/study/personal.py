"""All that this area holds about one user."""

from typing import Any
from uuid import UUID

from datasources.database import Session
from datasources.study.cards.tables import CARDS, REVIEWS, SESSIONS
from datasources.study.quizzes.tables import ARCHIVE, ITEM_STATS, QUESTIONS, QUIZZES
from datasources.study.shares.tables import SHARES
from datasources.study.stats.tables import DAYS, PROFILES, SHELF_COUNTS
from datasources.table import Table

# Each comes before the tables that it refers to.
OWNED: dict[str, Table[Any]] = {
    "reviews": REVIEWS,
    "cards": CARDS,
    "sessions": SESSIONS,
    "quiz_questions": QUESTIONS,
    "quizzes": QUIZZES,
    "quiz_item_stats": ITEM_STATS,
    "archived_quiz_answers": ARCHIVE,
    "days": DAYS,
    "levels": SHELF_COUNTS,
    "profile": PROFILES,
    "shares": SHARES,
}


async def rows_of(db: Session, table: Table[Any], user_id: UUID) -> list[Any]:
    return await table.select(db, f"t.{_owner(table)} = $1", user_id)


async def erase(db: Session, user_id: UUID) -> None:
    for table in OWNED.values():
        await db.fetch(f"DELETE FROM {table.name} WHERE {_owner(table)} = $1", user_id)


def _owner(table: Table[Any]) -> str:
    return "id" if table is PROFILES else "user_id"
