"""Keyset paging of children, for any number of parents in one statement."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import groupby, product
from operator import itemgetter
from typing import Any, Generic, NamedTuple

from datasources.batches import equated_keys, unnest
from datasources.database import Session
from datasources.nesting import Filters, Level, Statement, Value, opaque
from datasources.policies import Policy
from datasources.table import R, Table

Key = tuple[Any, ...]
Position = tuple[str, ...]
"""A row's values in a listing's order, as text."""


class Slice(NamedTuple):
    key: Key
    limit: int
    backward: bool
    after: Position | None
    before: Position | None


class PageShape(NamedTuple):
    """All that a page's SQL depends on."""

    limit: int
    backward: bool
    after: bool
    before: bool


class Window(NamedTuple):
    """The part of a list that a page statement reads, as SQL."""

    conditions: str
    """What a row `t` must meet besides the listing's `where`: the cursors' bounds and the rule."""
    order: str
    """What follows ORDER BY, from the end at which the page starts."""
    limit: int
    backward: bool
    after: Sequence[str]
    """The values of the `after` cursor, if there is one."""


@dataclass(slots=True)
class Items:
    """One parent's list, not yet read."""

    listing: "Listing[Any]"
    key: Key


class Listing(Generic[R]):
    """An ordered list of rows for each key.

    `keys` and `order` map names and expressions to SQL types. In `where` and `order`, `t` is the
    row and `k` is the key. The first key names the parent. `order` must be unique in a list.

    A field that shows the list adds the rule of the rows' type to `where`. Where a key fixes the
    rows' group, the viewer's standing is read once. A further key with the name of the table's
    group column, which `where` does not use, says that all rows are in that group.
    `count` is a quicker way to the length of a list, or of the first branch of a rule that
    has branches; where it is null, the rows are counted.
    `shortlist` is for a list that no one index can both filter and order. It gives SQL for an array
    of distinct ids that includes all of a window's rows, and only those ids are then read.
    `branches` are conditions of which each row of `where` meets exactly one. Each is read apart, so
    that each can have an index.
    """

    def __init__(
        self,
        name: str,
        table: Table[R],
        *,
        keys: Mapping[str, str],
        where: str,
        order: Mapping[str, str],
        descending: bool = False,
        join: str = "",
        count: str | None = None,
        shortlist: Callable[[Window], str] | None = None,
        branches: Sequence[str] = ("TRUE",),
    ) -> None:
        self.name = name
        self.table = table
        self.keys = keys
        self.order = order
        self.descending = descending
        self._shortlist = shortlist
        self._branches = branches
        self._clauses = f"{join} WHERE ({where})"
        self._count = count
        self._equated = equated_keys(where)
        unused = not re.search(rf"\bk\.{table.group}\b", table.source + self._clauses)
        self.fixed = [
            key for key in keys if key in self._equated or (key == table.group and unused)
        ]
        """The columns that have the value of the key of the same name in every row."""
        self._rows = table.source_in_group if table.group in self.fixed else table.source
        self.source = f"FROM {self._rows} t {self._clauses}"
        """The rows of the one key `k`."""
        self.readers = lru_cache(maxsize=8)(partial(ListReader, self))
        """`readers(policy)` reads the rows that a policy admits, or with None, every row."""

    def of(self, *key: Any) -> Items:
        if len(key) != len(self.keys):
            raise TypeError(f"The listing {self.name!r} takes the keys {', '.join(self.keys)}")
        return Items(self, key)

    def filters(self, outer: Level, keys: Mapping[str, Value], policy: Policy | None) -> Filters:
        """What rows must meet beyond `where`. Facts that all rows share are joined to `outer`."""
        rows = outer.below(self.table, {name: keys[name] for name in self.fixed}, alias="t")
        filters = rows.filters(policy) if policy else Filters("TRUE", "TRUE", ["TRUE"])
        # A row of another group is left out, and so never judged by a standing that is not its own.
        unproven = [f"t.{name} = k.{name}" for name in self.fixed if name not in self._equated]
        return filters._replace(each=" AND ".join([filters.each, *map(opaque, unproven)]))

    def cursor_keys(self, bound: str) -> list[str]:
        """The further keys, as text, that hold the position of `after` or `before`."""
        return [f"{bound}{n}" for n in range(len(self.order))]

    def page_sql(self, columns: str, filters: Filters, shape: PageShape) -> str:
        """The rows of `k`, nearest to the starting end first, with `position0` and so on last."""
        split = len(filters.branches) * len(self._branches) > 1
        conditions, cursors = [filters.each] if split else [filters.always, filters.each], {}
        for name, wanted, later in (("after", shape.after, True), ("before", shape.before, False)):
            if wanted:
                pairs = zip(self.cursor_keys(name), self.order.values(), strict=True)
                cursors[name] = [f"k.{key}::{kind}" for key, kind in pairs]
                sign = ">" if later != self.descending else "<"
                conditions.append(f"({', '.join(self.order)}) {sign} ({', '.join(cursors[name])})")
        positions = [f"{sql} AS position{n}" for n, sql in enumerate(self.order)]
        selected = ", ".join(filter(None, [columns, *positions]))
        order = ", ".join(f"{sql} {self._direction(shape)}" for sql in self.order)
        # The limit is in the text, so that Postgres plans once and knows how few rows it needs.
        end = f" ORDER BY {self.ordering('', shape)} LIMIT {shape.limit:d}"
        branches = []
        for branch in product(filters.branches, self._branches):
            every = " AND ".join([*conditions, *branch])
            window = Window(every, order, shape.limit, shape.backward, cursors.get("after", ()))
            branches.append(f"SELECT {selected} {self._source_of(window)}{end}")
        if not split:
            return branches[0]
        merged = f"({') UNION ALL ('.join(branches)}){end}"
        return f"SELECT * FROM ({merged}) merged WHERE {filters.always}"

    def ordering(self, prefix: str, shape: PageShape) -> str:
        direction = self._direction(shape)
        return ", ".join(f"{prefix}position{n} {direction}" for n in range(len(self.order)))

    def count_sql(self, filters: Filters) -> str:
        rows = f"SELECT count(*) {self.source} AND {filters.each}"
        counts = [
            " + ".join(f"({rows} AND {one} AND {own})" for own in self._branches)
            for one in filters.branches
        ]
        if self._count:
            counts[0] = f"coalesce({self._count}, {counts[0]})"
        return f"CASE WHEN {filters.always} THEN {' + '.join(counts)} ELSE 0 END"

    def statements(self) -> list[str]:
        """Statements that between them hold every part of this listing's SQL."""
        reader = self.readers(None)
        return [reader.slicing(PageShape(1, False, True, True)), reader.counting]

    def _direction(self, shape: PageShape) -> str:
        return "DESC" if shape.backward != self.descending else "ASC"

    def _source_of(self, window: Window) -> str:
        """The FROM and WHERE of a page. The caller adds the window's order and limit."""
        if self._shortlist is None:
            return f"{self.source} AND {window.conditions}"
        # OFFSET 0 keeps Postgres from reading the whole list and joining the ids to it.
        return (
            f"FROM unnest({self._shortlist(window)}) shortlisted(id) CROSS JOIN LATERAL ("
            f"SELECT * FROM {self._rows} t WHERE t.id = shortlisted.id OFFSET 0"
            f") t {self._clauses} AND {window.conditions}"
        )


class ListReader(Generic[R]):
    """A listing's relations. With a policy, a key is followed by the values that `asked` names."""

    def __init__(self, listing: Listing[R], policy: Policy | None) -> None:
        self.asked: list[Any] = []
        self._listing = listing
        self._keys = dict(listing.keys)
        outer = Level(Statement(self._further_key))
        keys = {name: Value(f"k.{name}", outer) for name in listing.keys}
        self._filters = listing.filters(outer, keys, policy)
        self._joins = outer.joins
        count = listing.count_sql(self._filters)
        self.counting = f"SELECT {count} FROM {unnest(self._keys)}{self._joins} ORDER BY k.n"
        self.slicing = lru_cache(maxsize=32)(self._slicing)

    async def slices(self, db: Session, wanted: Sequence[Slice]) -> list[list[R]]:
        """Each slice's rows, nearest to its starting end first."""
        shapes: dict[PageShape, list[int]] = defaultdict(list)
        for index, (_, limit, backward, after, before) in enumerate(wanted):
            shapes[PageShape(limit, backward, bool(after), bool(before))].append(index)
        found: list[list[R]] = [[] for _ in wanted]
        for shape, indexes in shapes.items():
            chosen = [wanted[index] for index in indexes]
            values = [key + (after or ()) + (before or ()) for key, _, _, after, before in chosen]
            arrays = zip(*values, strict=True)
            rows = await db.fetch(self.slicing(shape), *arrays, row=self._listing.table.row)
            for number, own in groupby(rows, itemgetter(-1)):
                found[indexes[number - 1]] = list(own)
        return found

    async def counts(self, db: Session, keys: Sequence[Key]) -> list[int]:
        return [row[0] for row in await db.fetch(self.counting, *zip(*keys, strict=True))]

    def _further_key(self, value: Hashable, sql_type: str) -> str:
        if value not in self.asked:
            self.asked.append(value)
        name = f"asker{self.asked.index(value)}"
        self._keys[name] = sql_type
        return f"k.{name}"

    def _slicing(self, shape: PageShape) -> str:
        listing, inputs = self._listing, dict(self._keys)
        for name, wanted in (("after", shape.after), ("before", shape.before)):
            inputs |= dict.fromkeys(listing.cursor_keys(name) if wanted else (), "text")
        page = listing.page_sql(listing.table.columns, self._filters, shape)
        return (
            f"SELECT page.*, k.n FROM {unnest(inputs)}{self._joins}"
            f" CROSS JOIN LATERAL ({page}) page ORDER BY k.n, {listing.ordering('page.', shape)}"
        )


def optional(*columns: str) -> str:
    """The condition that each column equals the key of its name, unless that is null.

    Postgres plans without the keys' values. If it saw the comparisons, it would expect hardly a row
    to pass, and would sort the whole list rather than walk its index.
    """
    return opaque(" AND ".join(f"(k.{name} IS NULL OR t.{name} = k.{name})" for name in columns))


def indexed(*columns: str) -> list[str]:
    """Branches that read through the index of the first `optional` column whose key is given."""
    absent = [f"k.{name} IS NULL" for name in columns]
    given = [f"k.{name} IS NOT NULL AND t.{name} = k.{name}" for name in columns]
    return [" AND ".join([*absent[:n], one]) for n, one in enumerate([*given, "TRUE"])]


BY_AGE = {"t.created_at": "timestamptz", "t.id": "uuid"}
