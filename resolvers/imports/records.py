"""Checked records, as an area's `store` function gets them."""

from collections.abc import Awaitable, Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar
from uuid import UUID

from core.errors import ApiError, UserError
from datasources.imports import writing
from datasources.table import Table
from resolvers.context import Context

T = TypeVar("T")


class BadRecord(Exception):
    """Why a record cannot be imported. `path` names the field as the file spells it."""

    def __init__(self, message: str, *path: str) -> None:
        super().__init__(f"{'.'.join(path)}: {message}" if path else message)


@dataclass(slots=True, eq=False)
class Record:
    """`record["name"]` is a field's value, under the keyword that a resolver would get it by.

    So `space_id: ID = old_id(...)` gives the row as `record["space"]`. A field that the line leaves
    out has its default, or None. A picture is the id of its file.
    """

    values: dict[str, Any]
    id: UUID
    """What its old id will stand for. Set it if the record belongs to a row that exists."""
    problem: str | None = None

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def refuse(self, message: str, *path: str) -> None:
        self.problem = str(BadRecord(message, *path))

    def columns(self, table: Table[Any]) -> dict[str, Any]:
        """Its id, and its values that are named as columns of the table.

        A row or a picture fills the column whose name adds `_id`.
        """
        known, found = table.model.model_fields, {"id": self.id}
        for name, value in self.values.items():
            if value is not None and name in known:
                found[name] = value
            elif value is not None and f"{name}_id" in known:
                found[f"{name}_id"] = value if isinstance(value, UUID) else value.id
        return found


@dataclass(frozen=True)
class RecordBatch:
    """Records of one kind. Iterating gives those that have not been refused."""

    ctx: Context
    records: Sequence[Record]
    dry_run: bool
    """A dry run stores as a real one does, in one transaction that it rolls back at the end. Skip
    a write for it only if no check reads it and it would hold a row that a server may need."""

    def __iter__(self) -> Iterator[Record]:
        return (record for record in self.records if record.problem is None)

    def only(self, records: Sequence[Record]) -> "RecordBatch":
        return RecordBatch(self.ctx, records, self.dry_run)

    def split(self, test: Callable[[Record], bool]) -> tuple["RecordBatch", "RecordBatch"]:
        """Those that pass the test, and the others."""
        passed = {record for record in self if test(record)}
        first = self.only([record for record in self if record in passed])
        return first, self.only([record for record in self if record not in passed])

    async def read(self, relation: Any, key: Callable[[Record], Any]) -> dict[Record, Any]:
        """A relation's value for each record's key, in one statement."""
        records = list(self)
        found = await self.ctx.reads.many(relation, list(map(key, records)))
        return dict(zip(records, found, strict=True))

    def each(self, work: Callable[[Record], T]) -> dict[Record, T]:
        """Refuses the records for which `work` raises `BadRecord` or one of the API's errors."""
        results = {}
        for record in self:
            try:
                results[record] = work(record)
            except BadRecord as error:
                record.refuse(str(error))
            except UserError as error:
                record.refuse(error.message, *error.path)
            except ApiError as error:
                record.refuse(error.message)
        return results

    async def insert(
        self,
        table: Table[Any],
        more: Callable[[Record], Mapping[str, Any]] = lambda record: {},
        *,
        taken: str = "Another row already has a value of this record that must be unique.",
    ) -> None:
        """Inserts `record.columns(table) | more(record)` for each. `more` may refuse, as in `each`.

        A record that would break a unique constraint is refused with the message `taken`.
        """
        rows = self.each(lambda record: {**record.columns(table), **more(record)})
        stored = await table.insert_new(self.ctx.db, list(rows.values())) if rows else set()
        for record, row in rows.items():
            if row["id"] not in stored:
                record.refuse(taken)

    async def update(self, table: Table[Any], *columns: str) -> None:
        """Sets columns of the row that has each record's `id`. A dry run leaves this out."""
        rows = [record.columns(table) for record in self]
        if rows and not self.dry_run:
            await writing.update_all(self.ctx.db, table, columns, rows)


Store = Callable[[Context, RecordBatch], Awaitable[None]]
"""Stores a batch in a fixed number of statements. It must write nothing for a record that it
refuses, and refuse rather than let a statement fail, which would end the import."""
