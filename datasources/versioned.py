"""Reads the same keys again and again, and is sent the rows only when they have changed."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from datasources.batches import SqlRelation, unnest
from datasources.database import Session


class Versioned(NamedTuple):
    version: bytes
    """A digest of every column of the rows and of their places, from the rows' own snapshot."""
    rows: dict[Any, Any]
    """By key. None for a key that has no row."""


async def read_if_changed(
    db: Session, relation: SqlRelation[Any], keys: Sequence[Any], last: Versioned | None
) -> Versioned:
    """For a relation with at most one row for a key. `last` must have been read for these keys.

    Postgres looks every row up each time, so it does not matter who changed one, or how.
    Returns `last` itself if it still holds.
    """
    arrays = zip(*keys, strict=True) if len(relation.keys) > 1 else [keys]
    row = relation.table.row if relation.table else None
    found = await db.fetch(_statement(relation), *arrays, last.version if last else b"", row=row)
    if last and not found:
        return last
    rows = dict.fromkeys(keys)
    rows.update((keys[one[-2] - 1], one) for one in reversed(found) if one[-2])
    return Versioned(found[0][-1], rows)


@cache
def _statement(relation: SqlRelation[Any]) -> str:
    """It gives nothing if the version is the one given, and otherwise at least the new version."""
    return (
        f"WITH found AS (SELECT one.*, k.n FROM {unnest(relation.keys)}"
        f" CROSS JOIN LATERAL ({relation.sql}) one)"
        " SELECT found.*, v.rows_version FROM"
        " (SELECT sha256(coalesce(string_agg(record_send(found.*), ''), '')) AS rows_version"
        " FROM found) v LEFT JOIN found ON TRUE"
        f" WHERE v.rows_version <> ${len(relation.keys) + 1}"
    )
