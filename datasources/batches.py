"""Relations that run one query for each key, in one statement.

`keys` maps names to SQL types, and in the query `k` is the key. With several names a key is a
tuple, and with one it is the value itself.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from datasources.database import Lookup, Session
from datasources.reads import Relation


def shared(rows: Lookup) -> Relation[Any, Any]:
    """For a hot `Lookup`: callers that each ask for one key at the same time share a statement."""
    return partial(find, rows)


async def find(rows: Lookup, db: Session, keys: Sequence[Any]) -> list[Any]:
    return [await db.look_up(rows, keys[0])] if len(keys) == 1 else await rows(db, keys)


def unnest(keys: Mapping[str, str]) -> str:
    """The table `k` of the keys, numbered from 1 in `k.n`. It takes one array for each name."""
    arrays = ", ".join(f"${n}::{kind}[]" for n, kind in enumerate(keys.values(), 1))
    return f"unnest({arrays}) WITH ORDINALITY k({', '.join(keys)}, n)"


def value_for(keys: Mapping[str, str], sql: str) -> Relation[Any, Any]:
    """For a query of at most one value."""
    statement = f"SELECT ({sql}) FROM {unnest(keys)} ORDER BY k.n"

    async def relation(db: Session, wanted: Sequence[Any]) -> list[Any]:
        return [one[0] for one in await db.fetch(statement, *_arrays(keys, wanted))]

    return relation


def rows_for(keys: Mapping[str, str], sql: str, row: Any = None) -> Relation[Any, list[Any]]:
    """Rows come in no stated order."""
    statement = f"SELECT one.*, k.n FROM {unnest(keys)} CROSS JOIN LATERAL ({sql}) one"

    async def relation(db: Session, wanted: Sequence[Any]) -> list[list[Any]]:
        found: list[list[Any]] = [[] for _ in wanted]
        for one in await db.fetch(statement, *_arrays(keys, wanted), row=row):
            found[one[-1] - 1].append(one)
        return found

    return relation


def row_for(keys: Mapping[str, str], sql: str, row: Any = None) -> Relation[Any, Any]:
    """For a query of at most one row."""
    rows = rows_for(keys, sql, row)

    async def relation(db: Session, wanted: Sequence[Any]) -> list[Any]:
        return [found[0] if found else None for found in await rows(db, wanted)]

    return relation


def _arrays(keys: Mapping[str, str], wanted: Sequence[Any]) -> Iterable[Sequence[Any]]:
    return zip(*wanted, strict=True) if len(keys) > 1 else [wanted]
