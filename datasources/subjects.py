"""Reads a mutation's subject and the viewer's record in its group, in one statement."""

from functools import cache
from typing import Any, cast
from uuid import UUID

from datasources.batches import SqlRelation
from datasources.reads import Reads
from datasources.table import R, Table


async def with_standing(
    reads: Reads, table: Table[R], key: UUID, standing: SqlRelation[Any], user_id: UUID
) -> R | None:
    """`standing` is keyed by (group, user). Afterwards `reads` knows its value, and the row."""
    records = standing.table
    if records is None:
        return await reads.one(table.by_id, key)
    alone, both = _statements(table, standing)
    found = await reads.db.fetch(both, key, user_id)
    if not found:
        return None
    row = table.row_from(found[0][: table.width])
    record = records.row_from(found[0][table.width : table.width + records.width])
    reads.prime(table.by_id, key, row, alone)
    reads.prime(standing, (row.group_id, user_id), record if record.id else None, standing.sql)
    return cast(R, row)


@cache
def _statements(table: Table[Any], standing: SqlRelation[Any]) -> tuple[str, str]:
    alone = table.query("t.id = $1")
    group, user = standing.keys
    key = f"(SELECT subject.{table.group} AS {group}, $2::uuid AS {user}) k"
    return alone, (
        f"SELECT subject.*, standing.* FROM ({alone}) subject LEFT JOIN LATERAL"
        f" (SELECT one.* FROM {key}, LATERAL ({standing.sql}) one) standing ON TRUE"
    )
