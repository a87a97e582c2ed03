"""Relations that run one query for each key, in one statement.

`keys` maps names to SQL types, and in the query `k` is the key. With several names a key is a
tuple, and with one it is the value itself.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from datasources.database import Lookup, Session
from datasources.reads import Relation

if TYPE_CHECKING:
    from datasources.table import Table

V = TypeVar("V")


class SqlRelation(ABC, Generic[V]):
    """A relation that keeps its SQL, so that it can be checked or be part of another statement."""

    many = False
    """Whether a key's value is the list of its rows, and not the only row or value."""

    def __init__(
        self, keys: Mapping[str, str], sql: str, table: "Table[Any] | None", statement: str
    ) -> None:
        self.keys = keys
        self.sql = sql
        """The query for the one key `k`."""
        self.table = table
        """The table whose rows the query selects, if it does."""
        found = re.fullmatch(r"SELECT .* FROM \w+ t\s+WHERE (.*)", _outermost(sql), re.DOTALL)
        plain = found and table and not re.search(r"\b(UNION|JOIN)\b", found[0], re.IGNORECASE)
        self.fixed = sorted(equated_keys(found[1]) & keys.keys()) if found and plain else []
        """The columns that have the value of the key of the same name in every row."""
        self.statement = statement
        """The query for all keys. It takes one array for each name."""

    @abstractmethod
    async def __call__(self, db: Session, wanted: Sequence[Any], /) -> list[V]: ...

    async def _fetch(self, db: Session, wanted: Sequence[Any]) -> list[Any]:
        arrays: Iterable[Any] = zip(*wanted, strict=True) if len(self.keys) > 1 else [wanted]
        return await db.fetch(self.statement, *arrays, row=self.table.row if self.table else None)


class ValueFor(SqlRelation[Any]):
    async def __call__(self, db: Session, wanted: Sequence[Any], /) -> list[Any]:
        return [one[0] for one in await self._fetch(db, wanted)]


class RowsFor(SqlRelation[list[Any]]):
    many = True

    async def __call__(self, db: Session, wanted: Sequence[Any], /) -> list[list[Any]]:
        found: list[list[Any]] = [[] for _ in wanted]
        for one in await self._fetch(db, wanted):
            found[one[-1] - 1].append(one)
        return found


class RowFor(SqlRelation[Any]):
    async def __call__(self, db: Session, wanted: Sequence[Any], /) -> list[Any]:
        found: list[Any] = [None] * len(wanted)
        for one in reversed(await self._fetch(db, wanted)):
            found[one[-1] - 1] = one
        return found


class SharedRowFor(RowFor):
    async def __call__(self, db: Session, wanted: Sequence[Any], /) -> list[Any]:
        return await find(super().__call__, db, wanted)


def value_for(keys: Mapping[str, str], sql: str) -> ValueFor:
    """For a query of at most one value."""
    return ValueFor(keys, sql, None, f"SELECT ({sql}) FROM {unnest(keys)} ORDER BY k.n")


def rows_for(keys: Mapping[str, str], sql: str, table: "Table[Any] | None" = None) -> RowsFor:
    """Rows come in the query's order. With a `table`, the query selects its `columns` first."""
    return RowsFor(keys, sql, table, _for_each(keys, sql))


def row_for(keys: Mapping[str, str], sql: str, table: "Table[Any] | None" = None) -> RowFor:
    """For a query of at most one row."""
    return RowFor(keys, sql, table, _for_each(keys, sql))


def shared_row_for(keys: Mapping[str, str], sql: str, table: "Table[Any]") -> RowFor:
    """Like `row_for`, for a hot query: callers that each ask for one key share a statement."""
    return SharedRowFor(keys, sql, table, _for_each(keys, sql))


def shared(rows: Lookup) -> Relation[Any, Any]:
    """For a hot `Lookup`: callers that each ask for one key at the same time share a statement."""
    return partial(find, rows)


async def find(rows: Lookup, db: Session, keys: Sequence[Any]) -> list[Any]:
    return [await db.look_up(rows, keys[0])] if len(keys) == 1 else await rows(db, keys)


def unnest(keys: Mapping[str, str]) -> str:
    """The table `k` of the keys, numbered from 1 in `k.n`. It takes one array for each name."""
    arrays = ", ".join(f"${n}::{kind}[]" for n, kind in enumerate(keys.values(), 1))
    return f"unnest({arrays}) WITH ORDINALITY k({', '.join(keys)}, n)"


def equated_keys(where: str) -> set[str]:
    """The names for which `where` has `t.name = k.name` as a condition that must hold."""
    outermost = _outermost(where)
    if re.search(r"\b(OR|CASE)\b", outermost, re.IGNORECASE):
        return set()
    conditions = (one.strip() for one in re.split(r"\bAND\b", outermost))
    return {found[1] for one in conditions if (found := re.fullmatch(r"t\.(\w+) = k\.\1", one))}


def _outermost(sql: str) -> str:
    """Without its strings, and without all that is in brackets."""
    sql = re.sub(r"'[^']*'", "", sql)
    while (shorter := re.sub(r"\([^()]*\)", "_", sql)) != sql:
        sql = shorter
    return sql


def _for_each(keys: Mapping[str, str], sql: str) -> str:
    return f"SELECT one.*, k.n FROM {unnest(keys)} CROSS JOIN LATERAL ({sql}) one"
