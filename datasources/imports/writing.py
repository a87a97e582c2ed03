"""The statements that every import's batches share."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from datasources.database import Session
from datasources.table import Table


async def prepare_transaction(db: Session, *, lasting: bool) -> None:
    """A table that is being filled outgrows its statistics, and a kept plan would scan it."""
    settings = {"enable_seqscan": "off", "jit": "off"}
    if lasting:  # A dry run converts pictures while its transaction is open.
        settings["idle_in_transaction_session_timeout"] = "0"
    await db.fetch(
        "SELECT set_config(name, value, true) FROM unnest($1::text[], $2::text[]) t(name, value)",
        *(list(settings), list(settings.values())),
    )


async def lock_in_order(db: Session, keys: Sequence[UUID]) -> None:
    """Like `database.lock` for each key, in one statement."""
    taken = "pg_advisory_xact_lock(hashtextextended(key::text, 0))"
    await db.fetch(f"SELECT count({taken}) FROM unnest($1::uuid[]) key", keys)


async def update_all(
    db: Session, table: Table[Any], columns: Sequence[str], rows: Sequence[Mapping[str, Any]]
) -> None:
    sets = ", ".join(f"{column} = given.{column}" for column in table.known(columns))
    source = f"jsonb_populate_recordset(NULL::{table.name}, $1) given"
    await db.fetch(f"UPDATE {table.name} t SET {sets} FROM {source} WHERE t.id = given.id", rows)
