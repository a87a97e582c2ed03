"""All that this area holds about one user."""

from collections.abc import AsyncIterator
from typing import Any
from uuid import UUID

from datasources.database import Session, fetch_value
from datasources.deletions import Rows
from datasources.exports import in_pages
from datasources.purging import Batch
from datasources.study.cards.tables import CARDS, REVIEWS, SESSIONS
from datasources.study.quizzes.tables import ARCHIVE, ITEM_STATS, QUESTIONS, QUIZZES
from datasources.study.shares.tables import SHARES
from datasources.study.stats.tables import DAYS, IMPORTED_DAYS, PROFILES, SHELF_COUNTS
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
    "imported_days": IMPORTED_DAYS,
    "levels": SHELF_COUNTS,
    "profile": PROFILES,
    "shares": SHARES,
}


async def rows_of(db: Session, table: Table[Any], user_id: UUID) -> list[Any]:
    return await table.select(db, f"t.{_owner(table)} = $1", user_id)


async def pages_of(db: Session, table: Table[Any], user_id: UUID) -> AsyncIterator[list[Any]]:
    times = [name for name in table.column_names if name.endswith("_at") or name == "day"]
    where, order = f"t.{_owner(table)} = $1", ", ".join([*times[:1], "id"])
    async for page in in_pages(db, table, "id", where, user_id, order=order):
        yield list(filter(None, await table.by_id(db, [one["id"] for one in page])))


async def group_left(db: Session, user_id: UUID) -> list[UUID]:
    """A learner is their own group."""
    some = (f"EXISTS (SELECT FROM {one.name} WHERE {_owner(one)} = $1)" for one in OWNED.values())
    return [user_id] if await fetch_value(db, f"SELECT {' OR '.join(some)}", user_id) else []


async def erase(batch: Batch, user_id: UUID) -> None:
    for table in OWNED.values():
        if not await batch.delete(Rows(table.name, {_owner(table): user_id})):
            return


def _owner(table: Table[Any]) -> str:
    return "id" if table is PROFILES else "user_id"
