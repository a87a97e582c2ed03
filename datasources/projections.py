"""The SQL of a compiled read: each row is a JSON array of what was selected, or its JSON text."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from datasources.batches import SqlRelation, unnest
from datasources.byte_budget import BudgetValue
from datasources.connections import LONGEST_PREPARED
from datasources.database import Lookup, Session
from datasources.deletions import read_once
from datasources.json_text import MOST_ARGUMENTS, Text
from datasources.json_values import Unsupported, codec_for, has_short_values
from datasources.listing import Listing, PageShape
from datasources.nesting import Level, Statement, Value, opaque, with_keys
from datasources.policies import ADMITTED, Policy
from datasources.table import Table

ONCE = "once.value"
_PARAMETER = re.compile(r"\$(\d+)::")


class Query(NamedTuple):
    sql: str
    parameters: list[Hashable]
    """What each stands for."""
    look_up: Lookup | None = None
    """If the query is always quick: runs it for several lists of parameters at once."""


class CompiledRead:
    """One statement. Its result has a row for each key, or just one row for a single key."""

    def __init__(self) -> None:
        self._parameters: dict[Hashable, int] = {}
        self._types: dict[Hashable, str] = {}
        self._arrays: dict[str, str] = {}
        self.quick = True
        """Whether all that it reads is one row for each of a few keys."""
        self.top = Projection(self, Level(Statement(self.parameter), alias="keys"))

    def parameter(self, value: Hashable, sql_type: str) -> str:
        self._types[value] = sql_type
        return f"${self._parameters.setdefault(value, len(self._parameters))}::{sql_type}"

    def shared_value(self, value: Hashable, sql_type: str) -> Value:
        return Value(self.parameter(value, sql_type), self.top.level)

    def key_value(self, values: Hashable, sql_type: str) -> Value:
        """A value that differs from key to key. Its parameter is an array."""
        name, self.top.repeated, self.quick = f"key{len(self._arrays)}", True, False
        self._arrays[name] = self.parameter(values, f"{sql_type}[]")
        return Value(f"keys.{name}", self.top.level)

    def finish(self, value: str, limit: BudgetValue) -> Query:
        """`value` is the top's record or text, and `limit` bounds the long texts in it."""
        source, order = "(SELECT) keys", ""
        if self._arrays:
            arrays, names = ", ".join(self._arrays.values()), ", ".join(self._arrays)
            source, order = f"unnest({arrays}) WITH ORDINALITY keys({names}, n)", " ORDER BY keys.n"
        # As bytes, it goes to the JSON parser with no decoding in between.
        sql = f"SELECT textsend({value}::text) FROM {source}{self.top.level.joins}{order}"
        sql = read_once(sql)
        # Postgres wants every parameter to be used.
        used: dict[int, int] = {}
        sql = _PARAMETER.sub(lambda one: f"${used.setdefault(int(one[1]), len(used) + 1)}::", sql)
        if len(sql) > LONGEST_PREPARED:
            raise Unsupported("The statement is too long.")
        values = list(self._parameters)
        parameters = [values[number] for number in used]
        types = [self._types[one] for one in parameters]
        parameters = [limit if one is BudgetValue.limit else one for one in parameters]
        shareable = self.quick and types and not any("[" in one for one in types)
        return Query(sql, parameters, _for_many(sql, types) if shareable else None)


def _for_many(sql: str, types: Sequence[str]) -> Lookup:
    source = unnest({f"p{number}": one for number, one in enumerate(types, 1)})
    each = _PARAMETER.sub(r"asked.p\1::", sql)
    many = f"SELECT ({each}) FROM (SELECT * FROM {source}) asked ORDER BY asked.n"

    async def rows(db: Session, callers: Sequence[Sequence[Any]]) -> list[Any]:
        if len(callers) == 1:
            return await db.fetch(sql, *callers[0])
        return await db.fetch(many, *zip(*callers, strict=True))

    return rows


class Projection:
    """What is read of each row of a level. Each method gives the index of a value in the record."""

    def __init__(self, read: CompiledRead, level: Level, repeated: bool = False) -> None:
        self.repeated = repeated
        """Whether the statement can have many rows at this level."""
        self.read = read
        self.level = level
        self.slots: dict[str, int] = {}
        self._attributes: dict[str, int] = {}
        self._verdict: str | None = None
        self.has_children = False

    def slot(self, sql: str) -> int:
        return self.slots.setdefault(sql, len(self.slots))

    def child(self, sql: str, provided: str | None) -> int:
        """For a subquery. `provided` is a verdict, without which Postgres does not run it."""
        self.has_children = True
        return self.slot(f"CASE WHEN {provided} = {ADMITTED} THEN {sql} END" if provided else sql)

    def column(self, name: str) -> int:
        assert self.level.table
        return self.slot(self.level.table.codec(name).sql.format(self.value(name)))

    def value(self, name: str) -> str:
        """A column, counted against the answer's budget if it can be long."""
        assert self.level.table
        return self.counted(self.level.column(name).sql, self.level.table.python_type(name))

    def counted(self, sql: str, kind: Any) -> str:
        if not self.repeated or has_short_values(kind):
            return sql
        size = f"octet_length({sql}{'' if kind in (str, bytes) else '::text'})"
        free = self.read.parameter(BudgetValue.free, "bigint")
        limit = self.read.parameter(BudgetValue.limit, "bigint")
        return f"(CASE WHEN {size} <= {free} OR spend_bytes({size}, {limit}) THEN {sql} END)"

    def expose(self, columns: Sequence[str] | None = None) -> None:
        """Makes these columns, or all, attributes of the record, for code that takes a row."""
        table = self.level.table
        assert table
        for name in table.column_names if columns is None else columns:
            self._attributes[name] = self.column(name)

    def identify(self) -> None:
        """Puts the row's id and its group's in the record, although no field may show them."""
        table = self.level.table
        assert table
        for name in ("id", table.group):
            if name in table.column_names:
                self.column(name)

    def row_class(self) -> Callable[[Any], Any] | None:
        """What turns a record into a row with the exposed columns, if there are any."""
        table, columns = self.level.table, tuple(sorted(self._attributes.items()))
        return table.partial_row(columns) if table and columns else None

    def below(self, table: Table[Any], same: Mapping[str, Value], many: bool) -> "Projection":
        self.read.quick &= not many
        return Projection(self.read, self.level.below(table, same), many or self.repeated)

    def guard(self, verdict: str) -> None:
        """Puts the verdict first in the record. The children of a denied row are not read."""
        assert not self.slots
        self._verdict = verdict
        self.slot(verdict)

    def by_id(self, fixed: Mapping[str, Value], value: str) -> str:
        """These give this level's SQL, with its record or text as `value`. Call them last."""
        level = self.level
        assert level.table
        table = level.table
        # Any other column only rules the row out, and must not lead Postgres to another index.
        equal = {name: f"t.{name} = {one.sql}" for name, one in fixed.items()}
        where = " AND ".join([equal.pop("id"), *map(opaque, equal.values())])
        # Else Postgres would work a computed column out again for each use.
        once = " OFFSET 0" if level.used.keys() & level.table.computed.keys() else ""
        rows = table.source_in_group if table.group in equal else table.source
        row = f"SELECT {level.selected()} FROM {rows} t WHERE {where}{once}"
        return f"(SELECT {value} FROM ({row}) {level.alias}{level.joins})"

    def by_relation(self, relation: SqlRelation[Any], keys: Mapping[str, str], value: str) -> str:
        rows = f"{with_keys(keys, relation.sql)} {self.level.alias}{self.level.joins}"
        if relation.many:
            return f"ARRAY(SELECT {value} FROM {rows})"
        return f"(SELECT {value} FROM {rows} LIMIT 1)"

    def text(self, fields: Text) -> str:
        return (fields.unless(denied(self._verdict)) if self._verdict else fields).sql()

    def record(self) -> str:
        record = f"json_build_array({', '.join(self.slots)})"
        if len(self.slots) > MOST_ARGUMENTS:
            record = f"to_json(ARRAY[{', '.join(f'to_json({one})' for one in self.slots)}])"
        if self._verdict is None or not self.has_children:
            return record
        alone = f"json_build_array({self._verdict})"
        return f"CASE WHEN {denied(self._verdict)} THEN {alone} ELSE {record} END"


class PageProjection:
    """One page of a listing for each row of `parent`, with only the rows that a policy admits."""

    def __init__(
        self,
        parent: Projection,
        listing: Listing[Any],
        keys: Mapping[str, Value],
        policy: Policy | None,
    ) -> None:
        fixed = {name: keys[name] for name in listing.fixed}
        self.rows = parent.below(listing.table, fixed, many=True)
        self._listing = listing
        self._keys = {name: value.sql for name, value in keys.items()}
        self._filters = listing.filters(parent.level, keys, policy)

    def positions(self) -> list[Callable[[Any], Any]]:
        """For each value of the listing's order, what reads it from a row's record."""
        alias, codecs = self.rows.level.alias, map(codec_for, self._listing.order.values())
        return [
            codec.reader(self.rows.slot(codec.sql.format(f"{alias}.position{n}")))
            for n, codec in enumerate(codecs)
        ]

    def records_sql(self, shape: PageShape, size: str, look_ahead: bool) -> str:
        """An array, nearest to the starting end first. The row that looks ahead may be null."""
        record, order = self.rows.record(), self._order(shape)
        if look_ahead and self.rows.has_children:
            record = f"CASE WHEN row_number() OVER (ORDER BY {order}) <= {size} THEN {record} END"
        rows, limit = f"{self._rows(shape)}{self.rows.level.joins}", size + " + 1" * look_ahead
        return f"ARRAY(SELECT {record} FROM {rows} ORDER BY {order} LIMIT {limit})"

    def texts_sql(self, shape: PageShape, size: str, text: str) -> str:
        """An array, in the list's own order."""
        level, rows, cut = self.rows.level, self._rows(shape), f"{self._order(shape)} LIMIT {size}"
        if not shape.backward:
            return f"ARRAY(SELECT {text} FROM {rows}{level.joins} ORDER BY {cut})"
        page = f"(SELECT {level.alias}.* FROM {rows} ORDER BY {cut}) {level.alias}{level.joins}"
        order = self._order(shape._replace(backward=False))
        return f"ARRAY(SELECT {text} FROM {page} ORDER BY {order})"

    def count_sql(self) -> str:
        return value_sql(f"SELECT {self._listing.count_sql(self._filters)}", self._keys)

    def _rows(self, shape: PageShape) -> str:
        """`shape.limit` is at least the page's size. It guides the plan, and the size cuts."""
        page = self._listing.page_sql(self.rows.level.selected(), self._filters, shape)
        return f"{with_keys(self._keys, page)} {self.rows.level.alias}"

    def _order(self, shape: PageShape) -> str:
        return self._listing.ordering(f"{self.rows.level.alias}.", shape)


def denied(verdict: str) -> str:
    return f"{verdict} <> {ADMITTED}"


def hex_digits(uuid: str) -> str:
    return f"encode(uuid_send({uuid}), 'hex')"


def time_text(moment: str) -> str:
    """The same text as `core.clock.time_text`."""
    return f"""to_char({moment} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')"""


def once(value: str, use: str) -> str:
    """`use` may name the value as `ONCE` several times, while Postgres works it out once."""
    return f"(SELECT {use} FROM (SELECT {value} AS value OFFSET 0) once)"


def value_sql(sql: str, keys: Mapping[str, str]) -> str:
    """The one value of a query for the key `k`."""
    return f"(SELECT ({sql}) FROM (SELECT {', '.join(f'{v} AS {n}' for n, v in keys.items())}) k)"


def unless_null(values: Sequence[Value], sql: str) -> str:
    present = " AND ".join(f"{one.sql} IS NOT NULL" for one in values)
    return f"CASE WHEN {present} THEN {sql} END" if values else sql
