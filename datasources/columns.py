"""The relations that a `Table` makes from its columns."""

from collections.abc import Sequence
from datetime import date, datetime
from operator import attrgetter
from typing import TYPE_CHECKING, Any, get_args
from uuid import UUID

from datasources.batches import SqlRelation, V
from datasources.database import Session

if TYPE_CHECKING:
    from datasources.table import Table

# A subclass comes before its base.
_SQL_TYPES = {
    UUID: "uuid",
    bool: "bool",
    int: "bigint",
    float: "float8",
    datetime: "timestamptz",
    date: "date",
    bytes: "bytea",
}


class ByColumns(SqlRelation[V]):
    """Finds the rows of `where` whose columns equal the key. The keys have the columns' names."""

    table: "Table[Any]"

    def __init__(
        self, table: "Table[Any]", columns: Sequence[str], where: str = "TRUE", order: str = ""
    ) -> None:
        keys = {column: _sql_type(table, column) for column in table.known(columns)}
        rest = f" AND ({where})" + (f" ORDER BY {order}" if order else "")
        one = " AND ".join(f"t.{column} = k.{column}" for column in columns)
        if len(columns) == 1:
            every = f"t.{columns[0]} = ANY($1)"
        else:
            arrays = ", ".join(f"${n}::{kind}[]" for n, kind in enumerate(keys.values(), 1))
            every = f"(t.{', t.'.join(columns)}) IN (SELECT * FROM unnest({arrays}))"
        super().__init__(keys, table.query(one + rest), table, table.query(every + rest))
        self._key_of = attrgetter(*columns)


class ListsByColumn(ByColumns[list[V]]):
    many = True

    async def _read(self, db: Session, wanted: Sequence[Any]) -> list[list[V]]:
        found: dict[Any, list[V]] = {key: [] for key in wanted}
        for row in await self._fetch(db, wanted):
            found[self._key_of(row)].append(row)
        return [found[key] for key in wanted]


class RowByColumn(ByColumns[V | None]):
    async def _read(self, db: Session, wanted: Sequence[Any]) -> list[V | None]:
        rows = await self._fetch(db, wanted)
        return list(map(dict(zip(map(self._key_of, rows), rows, strict=True)).get, wanted))


class RowByPair(RowByColumn[V]):
    def __init__(self, table: "Table[Any]", first: str, second: str, where: str) -> None:
        super().__init__(table, (first, second), where)
        self._only = table.query(f"t.{first} = $1 AND t.{second} = $2 AND ({where})")
        self.shared()

    async def _read(self, db: Session, wanted: Sequence[Any]) -> list[V | None]:
        if len(wanted) == 1:
            return [next(iter(await db.fetch(self._only, *wanted[0], row=self.table.row)), None)]
        return await super()._read(db, wanted)


def _sql_type(table: "Table[Any]", column: str) -> str:
    annotation = table.model.model_fields[column].annotation
    kinds = [kind for kind in (annotation, *get_args(annotation)) if isinstance(kind, type)]
    for base, name in _SQL_TYPES.items():
        if any(issubclass(kind, base) for kind in kinds):
            return name
    return "text"
