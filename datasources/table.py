"""A table is declared once, as a SQLModel class; its reads give light rows with the same names."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from functools import lru_cache
from inspect import get_annotations
from operator import attrgetter, itemgetter
from types import FunctionType, NoneType, UnionType
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Generic,
    TypeVar,
    Union,
    dataclass_transform,
    get_args,
    get_origin,
)
from uuid import UUID, uuid4

import asyncpg
from pydantic.fields import FieldInfo
from sqlalchemy import JSON
from sqlmodel import Field, SQLModel

from datasources.batches import find
from datasources.columns import ListsByColumn, RowByColumn, RowByPair
from datasources.database import Session
from datasources.deletions import present
from datasources.json_values import PLAIN, Codec, codec_for
from datasources.locks import Admit, LockSql
from datasources.references import referenced_table
from datasources.transactions import take_lock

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
        closed: bool = False,
        owners: Sequence[str] | None = None,
    ) -> None:
        """`name` and `where` make the model a narrower view of another model's table.

        The rows of a `closed` table refer to no row of another group of the same kind. A compiled
        link then needs no second look at the viewer's standing, and would find no such row.

        No read finds a row while one of its `owners`, which are columns, names something that is
        being deleted in batches. Unless they are given, the owner is a `group` other than the id.
        """
        self.closed = closed
        self.model = model
        self._fields = model.model_fields
        self.name = name or str(model.__tablename__)
        self.where = f"({where})"
        self._filtered = where != "TRUE"
        self.owners = tuple(owners if owners is not None else {group} - {"id"})
        self.source = self._source(self.owners)
        """What follows FROM. A view's filter is inside it, where no clause can get round it."""
        vouched = None if referenced_table(self.name, group) == "users" else group
        self.source_in_group = self._source([one for one in self.owners if one != vouched])
        """The same within a group that has just been found. Only a deleted user is still found."""
        self.computed = dict(computed or {})
        selected = {column: f"t.{column}" for column in model.model_fields} | self.computed
        self.width = len(selected)
        self.columns = ", ".join(f"{sql} AS {column}" for column, sql in selected.items())
        self.column_names = tuple(selected)
        self.group = group
        self._lock = LockSql(
            f"SELECT {group}::text FROM {self.name} t WHERE id = $1 AND {self.where}"
        )
        readers = {name: self._reader(name, n) for n, name in enumerate(selected)}
        self.row = self._row_class(asyncpg.Record, readers)
        self.row_from = self._row_class(tuple, readers, __whole_row__=self.row)
        """Makes a row of the part of a wider record that holds exactly `columns`."""
        self.partial_row = lru_cache(maxsize=256)(self._partial_row)
        """From where a compiled read has some columns, to a class that makes its record a row."""
        self._in_order = (
            f"SELECT {self.columns} FROM unnest($1::uuid[]) WITH ORDINALITY wanted(wanted_id, nth)"
            f" JOIN {self.source} t ON t.id = wanted_id ORDER BY nth"
        )
        # Pydantic's own `get_default` inspects a factory's signature at every call.
        fields = self._fields
        self._factories: dict[str, Any] = {
            name: one.default_factory for name, one in fields.items() if one.default_factory
        }
        self._defaults = {
            name: one.default
            for name, one in fields.items()
            if not one.is_required() and name not in self._factories
        }

    def _source(self, owners: Sequence[str]) -> str:
        filters = [self.where] if self._filtered else []
        filters += [present(*(f"t.{one}" for one in owners))] if owners else []
        view = f"(SELECT * FROM {self.name} t WHERE {' AND '.join(filters)})"
        return view if filters else self.name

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

    def by_pair(self, first: str, second: str, where: str = "TRUE") -> RowByPair[R]:
        """A relation from the values of two columns that are unique together."""
        return RowByPair(self, first, second, where)

    async def lock_group(self, db: Session, key: UUID, admit: Admit | None = None) -> None:
        """Takes the same lock as `database.lock(db, row.group_id)`, without reading the row."""
        await take_lock(db, self._lock, key, admit)

    async def insert(self, db: Session, **values: Any) -> R:
        values = self._new_row(values)
        slots = ", ".join(f"${index}" for index in range(1, len(values) + 1))
        sql = f"INSERT INTO {self.name} AS t ({', '.join(values)}) VALUES ({slots})"
        return await self._write(db, sql, *values.values())

    async def insert_all(self, db: Session, rows: Sequence[Mapping[str, Any]]) -> list[R]:
        """Like `insert` for each row, in one statement."""
        sql = f"{self._insert_from_json} RETURNING {self.columns}"
        return await db.fetch(sql, list(map(self._new_row, rows)), row=self.row)

    async def insert_new(self, db: Session, rows: Sequence[Mapping[str, Any]]) -> set[UUID]:
        """Leaves out the rows that would break a unique constraint. Returns the others' ids."""
        sql = f"{self._insert_from_json} ON CONFLICT DO NOTHING RETURNING id"
        return {row[0] for row in await db.fetch(sql, list(map(self._new_row, rows)))}

    @property
    def _insert_from_json(self) -> str:
        columns = ", ".join(self._fields)
        return (
            f"INSERT INTO {self.name} AS t ({columns}) SELECT {columns}"
            f" FROM jsonb_populate_recordset(NULL::{self.name}, $1)"
        )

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

    def python_type(self, column: str) -> Any:
        """The annotation of the column's values other than null."""
        field = self._fields.get(column)
        annotation = field.annotation if field else _class_variable(self.model, column)
        union = get_origin(annotation) in (Union, UnionType)
        kinds = [one for one in get_args(annotation) if one is not NoneType] if union else []
        return kinds[0] if len(kinds) == 1 else annotation

    def codec(self, column: str) -> Codec:
        """How a compiled read carries the column."""
        stored = SQLModel.metadata.tables.get(self.name)
        if stored is not None and column in stored.c and isinstance(stored.c[column].type, JSON):
            return PLAIN
        return codec_for(self.python_type(column))

    def _reader(self, column: str, index: int) -> Callable[[Any], Any]:
        kind = self.python_type(column)
        if isinstance(kind, type) and issubclass(kind, Enum):
            return _enum_reader(index, {None: None} | {member.value: member for member in kind})
        return itemgetter(index)

    def _partial_row(self, columns: tuple[tuple[str, int], ...]) -> type:
        readers = {name: self.codec(name).reader(index) for name, index in columns}
        return self._row_class(tuple, readers, __whole_row__=self.row)

    def _row_class(
        self, base: type, readers: Mapping[str, Callable[[Any], Any]], **more: Any
    ) -> type:
        members: dict[str, Any] = {"__slots__": (), **more}
        constants = vars(self.model)["__class_vars__"]
        for mixin in reversed([one for one in self.model.__mro__ if one not in Row.__mro__]):
            # Special methods stay the record's own, as the columns are read through them.
            members |= {
                name: member
                for name, member in vars(mixin).items()
                if (isinstance(member, _METHODS) or name in constants) and not name.startswith("__")
            }
        members |= {column: property(read) for column, read in readers.items()}
        if self.group in members:
            members["group_id"] = members[self.group]
        return type(self.model.__name__, (base,), members)


def _class_variable(model: type, name: str) -> Any:
    """A computed column is declared as `name: ClassVar[type]`."""
    hints = (get_annotations(base).get(name) for base in model.__mro__)
    return next((get_args(hint)[0] for hint in hints if get_origin(hint) is ClassVar), Any)


def _enum_reader(index: int, members: Mapping[Any, Enum | None]) -> Callable[[Any], Any]:
    return lambda record: members[record[index]]
