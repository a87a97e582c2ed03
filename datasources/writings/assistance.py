"""Statements about the daily quota of the model service, and about pictures."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from uuid import UUID

from datasources.database import Session
from datasources.writings.tables.writings import PICTURES


async def used(db: Session, day: date, kind: str, holders: Sequence[UUID]) -> Mapping[UUID, int]:
    sql = """
        SELECT holder_id, used FROM writing_assistant_uses
        WHERE day = $1 AND kind = $2 AND holder_id = ANY($3)
    """
    return defaultdict(int, await db.fetch(sql, day, kind, holders))


async def add_use(db: Session, day: date, kind: str, holders: Sequence[UUID], amount: int) -> None:
    await db.fetch(
        """
        INSERT INTO writing_assistant_uses AS u (day, kind, holder_id, used)
        SELECT $1, $2, unnest($3::uuid[]), $4
        ON CONFLICT (day, kind, holder_id) DO UPDATE SET used = u.used + $4
        """,
        *(day, kind, holders, amount),
    )


async def prune(db: Session, today: date) -> None:
    await db.fetch("DELETE FROM writing_assistant_uses WHERE day < $1", today)


pictures = PICTURES.lists_by("writing_id")
