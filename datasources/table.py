"""A table is declared once, as a SQLModel class; its reads give light rows with the same names."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from operator import attrgetter, itemgetter
from types import FunctionType
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar, dataclass_transform, get_args
from uuid import UUID, uuid4

import asyncpg
from pydantic.fields import FieldInfo
from sqlmodel import Field, SQLModel

from datasources.batches import find
from datasources.columns import ListsByColumn, RowByColumn, RowByPair
from datasources.database import Session, lock_by_id

if TYPE_CHECKING:
    # A row is a record, not an instance of its model. So mypy is shown a frozen class without
    # Pydantic's methods, and refuses `row.name = ...` and `row.model_dump()`.
    @dataclass_transform(frozen_default=True, kw_only_default=True)
    class _Model:
        __tablename__: ClassVar[str]
        model_fields: ClassVar[dict[str, FieldInfo]]

        def __init_subclass__(cls, table: bool = False) -> None: ...

        @property
        def group_id(self) -> UUID:
            """The space, guide or person that this row belongs to."""

else:
    _Model = SQLModel


class Row(_Model):
    id: UUID = Field(default_factory=uuid4, primary_key=True)


R = TypeVar("R", bound=Row)
_ID = attrgetter("id")
_METHODS = (FunctionType, property, staticmethod, classmethod)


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
        self._filtered = where != "TRUE"
        self.source = (
            f"(SELECT * FROM {self.name} t WHERE {self.where})" if self._filtered else self.name
        )
        """What follows FROM. A view's filter is inside it, where no clause can get round it."""
        self.computed = dict(computed or {})
        selected = {column: f"t.{column}" for column in model.model_fields} | self.computed
        self.width = len(selected)
        self.columns = ", ".join(f"{sql} AS {column}" for column, sql in selected.items())
        self.row = _row_class(model, list(selected), group)
        self.group = group
        self._in_order = (
            f"SELECT {self.columns} FROM unnest($1::uuid[]) WITH ORDINALITY wanted(wanted_id, nth)"
            f" JOIN {self.source} t ON t.id = wanted_id ORDER BY nth"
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

    def query(self, clause: str) -> str:
        """`clause` is what follows WHERE, with any ORDER BY, LIMIT or FOR UPDATE."""
        return f"SELECT {self.columns} FROM {self.source} t WHERE {clause}"

    async def select(self, db: Session, clause: str, *args: Any) -> list[R]:
        return await db.fetch(self.query(clause), *args, row=self.row)

    async def by_id(self, db: Session, ids: Sequence[UUID]) -> list[R | None]:
        return await find(self._with_ids, db, ids)

    async def _with_ids(self, db: Session, ids: Sequence[UUID]) -> list[R | None]:
        if len(ids) == 1:
            return [next(iter(await self.select(db, "t.id = $1", ids[0])), None)]
        rows = await db.fetch(self._in_order, ids, row=self.row)
        if len(rows) == len(ids):  # Postgres has a core of its own to put them in order.
            return rows
        return list(map(dict(zip(map(_ID, rows), rows, strict=True)).get, ids))

    def by_column(self, column: str, where: str = "TRUE") -> RowByColumn[R]:
        """A relation from the values of a column that is unique among the rows of `where`."""
        return RowByColumn(self, [column], where)

    def lists_by(self, column: str, where: str = "TRUE", order: str = "") -> ListsByColumn[R]:
        """A relation to all the rows with each value. A list that can grow needs a `Listing`."""
        return ListsByColumn(self, [column], where, order)

    def by_pair(self, first: str, second: str) -> RowByPair[R]:
        """A relation from the values of two columns that are unique together."""
        return RowByPair(self, first, second)

    async def lock_group(self, db: Session, key: UUID) -> None:
        """Takes the same lock as `database.lock(db, row.group_id)`, without reading the row."""
        await lock_by_id(
            db,
            f"SELECT pg_advisory_xact_lock(hashtextextended({self.group}::text, 0))"
            f" FROM {self.source} t WHERE id = $1",
            key,
        )

    async def insert(self, db: Session, **values: Any) -> R:
        values = self._new_row(values)
        slots = ", ".join(f"${index}" for index in range(1, len(values) + 1))
        sql = f"INSERT INTO {self.name} AS t ({', '.join(values)}) VALUES ({slots})"
        return await self._write(db, sql, *values.values())

    async def insert_all(self, db: Session, rows: Sequence[Mapping[str, Any]]) -> list[R]:
        """Like `insert` for each row, in one statement."""
        filled = list(map(self._new_row, rows))
        columns = ", ".join(self._fields)
        sql = (
            f"INSERT INTO {self.name} AS t ({columns}) SELECT {columns}"
            f" FROM jsonb_populate_recordset(NULL::{self.name}, $1) RETURNING {self.columns}"
        )
        return await db.fetch(sql, filled, row=self.row)

    async def update(self, db: Session, row: R, **values: Any) -> R:
        if not values:
            return row
        sets = ", ".join(f"{name} = ${n}" for n, name in enumerate(self.known(values), 2))
        sql = f"UPDATE {self.name} t SET {sets} WHERE t.id = $1 AND {self.where}"
        return await self._write(db, sql, row.id, *values.values())

    async def delete(self, db: Session, key: UUID) -> None:
        await db.fetch(f"DELETE FROM {self.name} t WHERE t.id = $1 AND {self.where}", key)

    async def _write(self, db: Session, sql: str, *args: Any) -> R:
        written: list[R] = await db.fetch(f"{sql} RETURNING {self.columns}", *args, row=self.row)
        return written[0]

    def _new_row(self, values: Mapping[str, Any]) -> dict[str, Any]:
        if self._filtered:
            raise TypeError(f"{self.model.__name__} is a view. Insert through its whole table.")
        self.known(values)
        made = {name: make() for name, make in self._factories.items() if name not in values}
        return {**self._defaults, **made, **values}

    def known(self, columns: Iterable[str]) -> list[str]:
        """Names go into SQL as text, so only the model's own are allowed."""
        names = list(columns)
        for name in names:
            if name not in self._fields:
                raise TypeError(f"{self.model.__name__} has no column {name!r}")
        return names


def _row_class(model: type[Row], columns: list[str], group: str) -> type:
    members: dict[str, Any] = {"__slots__": ()}
    constants = vars(model)["__class_vars__"]
    for base in reversed([base for base in model.__mro__ if base not in Row.__mro__]):
        # Special methods stay the record's own, as the columns are read through them.
        members |= {
            name: member
            for name, member in vars(base).items()
            if (isinstance(member, _METHODS) or name in constants) and not name.startswith("__")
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
