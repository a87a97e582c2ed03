"""Relations that run one query for each key, in one statement.

`keys` maps names to SQL types, and in the query `k` is the key. With several names a key is a
tuple, and with one it is the value itself.
"""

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
    """Rows come in no stated order. With a `table`, the query selects its `columns` first."""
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


def _for_each(keys: Mapping[str, str], sql: str) -> str:
    return f"SELECT one.*, k.n FROM {unnest(keys)} CROSS JOIN LATERAL ({sql}) one"
