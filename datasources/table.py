"""A table is declared once, as a SQLModel class; its reads give light rows with the same names."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from operator import attrgetter, itemgetter
from types import FunctionType
from typing import TYPE_CHECKING, Any, Generic, TypeVar, get_args
from uuid import UUID, uuid4

import asyncpg
from sqlmodel import Field, SQLModel

from datasources.batches import find, shared
from datasources.database import Session, fetch_value
from datasources.reads import Relation


class Row(SQLModel):
    id: UUID = Field(default_factory=uuid4, primary_key=True)

    if TYPE_CHECKING:

        @property
        def group_id(self) -> UUID:
            """The space, guide or person that this row belongs to."""


R = TypeVar("R", bound=Row)
_ID = attrgetter("id")


class Table(Generic[R]):
    """Statements for one model. In every clause the table is called `t`.

    Rows are typed as the model but are asyncpg records: they have the model's columns,
    properties and methods, cost nothing to build, and cannot be changed.
    """

    def __init__(
        self,
        model: type[R],
        *,
        group: str = "id",
        name: str | None = None,
        where: str = "TRUE",
        computed: Mapping[str, str] | None = None,
    ) -> None:
        """`name` and `where` make the model a narrower view of another model's table."""
        self.model = model
        self.name = name or str(model.__tablename__)
        self.where = f"({where})"
        selected = {column: f"t.{column}" for column in model.model_fields} | dict(computed or {})
        self.width = len(selected)
        self.columns = ", ".join(f"{sql} AS {column}" for column, sql in selected.items())
        self.row = _row_class(model, list(selected), group)
        self._group = group
        self._in_order = (
            f"SELECT {self.columns} FROM unnest($1::uuid[]) WITH ORDINALITY wanted(wanted_id, nth)"
            f" JOIN {self.name} t ON t.id = wanted_id WHERE {self.where} ORDER BY nth"
        )
        # Pydantic's own `get_default` inspects a factory's signature at every call.
        self._fields = fields = model.model_fields
        self._factories: dict[str, Any] = {
            name: one.default_factory for name, one in fields.items() if one.default_factory
        }
        self._defaults = {
            name: one.default
            for name, one in fields.items()
            if not one.is_required() and name not in self._factories
        }

    async def select(self, db: Session, clause: str, *args: Any) -> list[R]:
        """`clause` is what follows WHERE."""
        sql = f"SELECT {self.columns} FROM {self.name} t WHERE {self.where} AND {clause}"
        return await db.fetch(sql, *args, row=self.row)

    async def by_id(self, db: Session, ids: Sequence[UUID]) -> list[R | None]:
        return await find(self._with_ids, db, ids)

    async def _with_ids(self, db: Session, ids: Sequence[UUID]) -> list[R | None]:
        if len(ids) == 1:
            return [next(iter(await self.select(db, "t.id = $1", ids[0])), None)]
        rows = await db.fetch(self._in_order, ids, row=self.row)
        if len(rows) == len(ids):  # Postgres has a core of its own to put them in order.
            return rows
        return list(map(dict(zip(map(_ID, rows), rows, strict=True)).get, ids))

    def by_column(self, column: str, where: str = "TRUE") -> Relation[Any, R | None]:
        """A relation from the values of a column that is unique among the rows of `where`."""
        lists = self.lists_by(column, where)

        async def rows(db: Session, keys: Sequence[Any]) -> list[R | None]:
            return [found[0] if found else None for found in await lists(db, keys)]

        return rows

    def lists_by(self, column: str, where: str = "TRUE", order: str = "") -> Relation[Any, list[R]]:
        """A relation to all the rows with each value. A list that can grow needs a `Listing`."""
        clause = f"t.{column} = ANY($1) AND ({where})"
        clause += f" ORDER BY {order}" if order else ""

        async def rows(db: Session, keys: Sequence[Any]) -> list[list[R]]:
            found: dict[Any, list[R]] = {key: [] for key in keys}
            for row in await self.select(db, clause, keys):
                found[getattr(row, column)].append(row)
            return [found[key] for key in keys]

        return rows

    def by_pair(self, first: str, second: str) -> Relation[tuple[UUID, UUID], R | None]:
        """A relation from the values of two id columns that are unique together."""
        clause = f"(t.{first}, t.{second}) IN (SELECT * FROM unnest($1::uuid[], $2::uuid[]))"
        only = f"t.{first} = $1 AND t.{second} = $2"
        key_of = attrgetter(first, second)

        async def rows(db: Session, keys: Sequence[tuple[UUID, UUID]]) -> list[R | None]:
            if len(keys) == 1:
                return [next(iter(await self.select(db, only, *keys[0])), None)]
            selected = await self.select(db, clause, *zip(*keys, strict=True))
            return list(map(dict(zip(map(key_of, selected), selected, strict=True)).get, keys))

        return shared(rows)

    async def lock_group(self, db: Session, key: UUID) -> None:
        """Takes the same lock as `database.lock(db, row.group_id)`, without reading the row."""
        await fetch_value(
            db,
            f"SELECT pg_advisory_xact_lock(hashtextextended({self._group}::text, 0))"
            f" FROM {self.name} WHERE id = $1",
            key,
        )

    async def insert(self, db: Session, **values: Any) -> R:
        values = self._filled(values)
        slots = ", ".join(f"${index}" for index in range(1, len(values) + 1))
        sql = f"INSERT INTO {self.name} AS t ({', '.join(self._known(values))}) VALUES ({slots})"
        return await self._write(db, sql, *values.values())

    async def insert_all(self, db: Session, rows: Sequence[Mapping[str, Any]]) -> list[R]:
        """Like `insert` for each row, in one statement."""
        filled = list(map(self._filled, rows))
        source = f"jsonb_populate_recordset(NULL::{self.name}, $1)"
        sql = f"INSERT INTO {self.name} AS t SELECT * FROM {source} RETURNING {self.columns}"
        return await db.fetch(sql, filled, row=self.row)

    async def update(self, db: Session, row: R, **values: Any) -> R:
        if not values:
            return row
        sets = ", ".join(f"{name} = ${n}" for n, name in enumerate(self._known(values), 2))
        sql = f"UPDATE {self.name} t SET {sets} WHERE t.id = $1"
        return await self._write(db, sql, row.id, *values.values())

    async def delete(self, db: Session, key: UUID) -> None:
        await db.fetch(f"DELETE FROM {self.name} WHERE id = $1", key)

    async def _write(self, db: Session, sql: str, *args: Any) -> R:
        written: list[R] = await db.fetch(f"{sql} RETURNING {self.columns}", *args, row=self.row)
        return written[0]

    def _filled(self, values: Mapping[str, Any]) -> dict[str, Any]:
        made = {name: make() for name, make in self._factories.items() if name not in values}
        return {**self._defaults, **made, **values}

    def _known(self, values: Mapping[str, Any]) -> list[str]:
        """Names go into SQL as text, so only the model's own are allowed."""
        if unknown := values.keys() - self._fields.keys():
            raise TypeError(f"{self.model.__name__} has no column {unknown.pop()!r}")
        return list(values)


def _row_class(model: type[Row], columns: list[str], group: str) -> type:
    members: dict[str, Any] = {"__slots__": ()}
    for base in reversed(model.__mro__[: model.__mro__.index(Row)]):
        members |= {
            name: member
            for name, member in vars(base).items()
            if isinstance(member, FunctionType | property) and not name.startswith(("_", "model_"))
        }
    for index, column in enumerate(columns):
        field = model.model_fields.get(column)
        members[column] = property(_reader(index, field.annotation if field else None))
    members["group_id"] = members[group]
    return type(model.__name__, (asyncpg.Record,), members)


def _reader(index: int, annotation: Any) -> Callable[[Any], Any]:
    for kind in (annotation, *get_args(annotation)):
        if isinstance(kind, type) and issubclass(kind, Enum):
            return _enum_reader(index, {None: None} | {member.value: member for member in kind})
    return itemgetter(index)


def _enum_reader(index: int, members: Mapping[Any, Enum | None]) -> Callable[[Any], Any]:
    return lambda record: members[record[index]]
