"""Relations that run one query for each key, in one statement."""

from collections.abc import Mapping, Sequence
from typing import Any

from datasources.database import Session
from datasources.reads import Relation


def rows_for(keys: Mapping[str, str], sql: str, row: Any = None) -> Relation[Any, list[Any]]:
    """`keys` maps names to SQL types. In `sql`, `k` is the key. Rows come in no stated order."""
    arrays = ", ".join(f"${n}::{kind}[]" for n, kind in enumerate(keys.values(), 1))
    statement = (
        f"SELECT one.*, k.n FROM unnest({arrays}) WITH ORDINALITY k({', '.join(keys)}, n)"
        f" CROSS JOIN LATERAL ({sql}) one"
    )

    async def relation(db: Session, wanted: Sequence[tuple[Any, ...]]) -> list[list[Any]]:
        found: list[list[Any]] = [[] for _ in wanted]
        for one in await db.fetch(statement, *zip(*wanted, strict=True), row=row):
            found[one[-1] - 1].append(one)
        return found

    return relation


def row_for(keys: Mapping[str, str], sql: str, row: Any = None) -> Relation[Any, Any]:
    """The same for a query of at most one row."""
    rows = rows_for(keys, sql, row)

    async def relation(db: Session, wanted: Sequence[tuple[Any, ...]]) -> list[Any]:
        return [found[0] if found else None for found in await rows(db, wanted)]

    return relation


def value_for(keys: Mapping[str, str], sql: str) -> Relation[Any, Any]:
    """The same for a query of at most one value."""
    rows = rows_for(keys, sql)

    async def relation(db: Session, wanted: Sequence[tuple[Any, ...]]) -> list[Any]:
        return [found[0][0] if found else None for found in await rows(db, wanted)]

    return relation
