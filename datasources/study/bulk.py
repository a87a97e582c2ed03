from collections.abc import Mapping, Sequence
from typing import Any

from datasources.database import Session
from datasources.table import Table


async def insert_all(db: Session, table: Table[Any], rows: Sequence[Mapping[str, Any]]) -> None:
    """One statement. A column that a row leaves out is null."""
    source = f"jsonb_populate_recordset(NULL::{table.name}, $1)"
    await db.fetch(f"INSERT INTO {table.name} SELECT * FROM {source}", rows)
