"""The deletions that were too large for one transaction, and what reads do about them.

While one lasts, its `key` hides every row that it owns: see `owners` of `Table`.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple
from uuid import UUID, uuid4

from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import Field, SQLModel

from datasources.database import Session


class Deletion(SQLModel, table=True):
    __tablename__ = "deletions"

    id: UUID = Field(primary_key=True)
    key: UUID
    # Each batch takes this lock. For an account it is the user's id, and there is no table.
    group_id: UUID
    table_name: str | None
    # Pairs of a column and its value. An object would not keep their order.
    match: list[list[str]] | None = Field(sa_type=JSONB)
    started_at: datetime
    advanced_at: datetime


class Rows(NamedTuple):
    """Those whose columns have these values. An index should start with the first column."""

    table_name: str
    match: Mapping[str, UUID]


# The table is nearly always empty. Postgres reads these once for a statement, not for each row.
_KEYS = "ARRAY(SELECT key FROM deletions)"
_STARTS = "ARRAY(SELECT started_at FROM deletions)"  # In the same order: that of the table.


def being_deleted(column: str) -> str:
    return f"{column} = ANY({_KEYS})"


def deleted_since(column: str) -> str:
    """Null unless it is being deleted."""
    return f"({_STARTS})[array_position({_KEYS}, {column})]"


def present(*columns: str) -> str:
    """The condition that no column names what is being deleted.

    Postgres expects nearly every row to pass IS NOT NULL, and so plans as it would without this.
    """
    return (
        f"(CASE WHEN {' OR '.join(map(being_deleted, columns))} THEN NULL ELSE 0 END IS NOT NULL)"
    )


def read_once(sql: str) -> str:
    """The same SELECT, with one look at `deletions` however many of its tables need one."""
    columns = []
    for name, value in (("deleted_keys", _KEYS), ("deleted_since", _STARTS)):
        if value in sql:
            sql = sql.replace(value, f"pending.{name}")
            columns.append(f"{value} AS {name}")
    if not columns:
        return sql
    return (
        f"SELECT whole.* FROM (SELECT {', '.join(columns)} OFFSET 0) pending, LATERAL ({sql}) whole"
    )


async def keys(db: Session) -> set[UUID]:
    return {row[0] for row in await db.fetch("SELECT key FROM deletions")}


async def begin_rows(db: Session, rows: Rows, group_id: UUID, now: datetime) -> UUID:
    """The value of the last column is the key."""
    deletion_id, (*_, key) = uuid4(), rows.match.values()
    await db.fetch(
        "INSERT INTO deletions (id, key, group_id, table_name, match, started_at, advanced_at)"
        " VALUES ($1, $2, $3, $4, $5, $6, $6)",
        *(deletion_id, key, group_id, rows.table_name, list(rows.match.items()), now),
    )
    return deletion_id


async def rows_of(db: Session, deletion_id: UUID) -> tuple[Rows, UUID] | None:
    """With their group. None once the deletion has ended."""
    sql = "SELECT table_name, match, group_id FROM deletions WHERE id = $1"
    for table_name, match, group_id in await db.fetch(sql, deletion_id):
        return Rows(table_name, {column: UUID(value) for column, value in match}), group_id
    return None


async def hide_with_account(
    db: Session, user_id: UUID, hidden: Sequence[UUID], now: datetime
) -> None:
    """Hides what these ids own until the account's deletion ends. The user's own id begins it."""
    await db.fetch(
        "INSERT INTO deletions (id, key, group_id, started_at, advanced_at)"
        " SELECT key, key, $1, $3, $3 FROM unnest($2::uuid[]) key ON CONFLICT DO NOTHING",
        *(user_id, hidden, now),
    )


async def note_progress(db: Session, deletion_id: UUID, now: datetime) -> None:
    await db.fetch("UPDATE deletions SET advanced_at = $2 WHERE id = $1", deletion_id, now)


async def end_rows(db: Session, deletion_id: UUID) -> None:
    await db.fetch("DELETE FROM deletions WHERE id = $1", deletion_id)


async def end_account(db: Session, user_id: UUID) -> None:
    await db.fetch("DELETE FROM deletions WHERE group_id = $1 AND table_name IS NULL", user_id)


async def stalled(db: Session, since: datetime) -> list[tuple[UUID, bool]]:
    """The id of each that has not advanced, and whether it is an account's, and so a user's id."""
    rows = await db.fetch(
        "SELECT id, table_name IS NULL FROM deletions"
        " WHERE advanced_at < $1 AND (table_name IS NOT NULL OR id = group_id)",
        since,
    )
    return [(key, of_account) for key, of_account in rows]
