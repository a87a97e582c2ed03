"""Relations that run one query for each key, in one statement.

`keys` maps names to SQL types, and in the query `k` is the key. With several names a key is a
tuple, and with one it is the value itself.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from datasources.database import Lookup, Session

if TYPE_CHECKING:
    from datasources.table import Table

V = TypeVar("V")
_FEW_KEYS = 16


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
        self.is_shared = False

    def shared(self) -> Self:
        """For a hot relation whose every key is quick: callers who ask together share a read."""
        self.is_shared = True
        return self

    async def __call__(self, db: Session, wanted: Sequence[Any], /) -> list[V]:
        if self.is_shared and len(wanted) <= _FEW_KEYS:
            found: list[V] = await db.look_up(self._read_for_each, wanted)
            return found
        return await self._read(db, wanted)

    @abstractmethod
    async def _read(self, db: Session, wanted: Sequence[Any]) -> list[V]: ...

    async def _read_for_each(self, db: Session, callers: Sequence[Sequence[Any]]) -> list[list[V]]:
        keys = list(dict.fromkeys(chain.from_iterable(callers)))
        found = dict(zip(keys, await self._read(db, keys), strict=True))
        return [[found[key] for key in wanted] for wanted in callers]

    async def _fetch(self, db: Session, wanted: Sequence[Any]) -> list[Any]:
        arrays: Iterable[Any] = zip(*wanted, strict=True) if len(self.keys) > 1 else [wanted]
        return await db.fetch(self.statement, *arrays, row=self.table.row if self.table else None)


class ValueFor(SqlRelation[Any]):
    async def _read(self, db: Session, wanted: Sequence[Any]) -> list[Any]:
        return [one[0] for one in await self._fetch(db, wanted)]


class RowsFor(SqlRelation[list[Any]]):
    many = True

    async def _read(self, db: Session, wanted: Sequence[Any]) -> list[list[Any]]:
        found: list[list[Any]] = [[] for _ in wanted]
        for one in await self._fetch(db, wanted):
            found[one[-1] - 1].append(one)
        return found


class RowFor(SqlRelation[Any]):
    async def _read(self, db: Session, wanted: Sequence[Any]) -> list[Any]:
        found: list[Any] = [None] * len(wanted)
        for one in reversed(await self._fetch(db, wanted)):
            found[one[-1] - 1] = one
        return found


def value_for(keys: Mapping[str, str], sql: str) -> ValueFor:
    """For a query of at most one value."""
    return ValueFor(keys, sql, None, f"SELECT ({sql}) FROM {unnest(keys)} ORDER BY k.n")


def rows_for(keys: Mapping[str, str], sql: str, table: "Table[Any] | None" = None) -> RowsFor:
    """Rows come in the query's order. With a `table`, the query selects its `columns` first."""
    return RowsFor(keys, sql, table, _for_each(keys, sql))


def row_for(keys: Mapping[str, str], sql: str, table: "Table[Any] | None" = None) -> RowFor:
    """For a query of at most one row."""
    return RowFor(keys, sql, table, _for_each(keys, sql))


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
