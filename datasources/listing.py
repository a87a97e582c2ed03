"""Keyset paging of children, for any number of parents in one statement."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any, Generic, NamedTuple

from datasources.batches import unnest
from datasources.database import Session
from datasources.table import R, Table

Key = tuple[Any, ...]
Place = tuple[str, ...]
"""A row's values in a listing's order, as text."""


class Slice(NamedTuple):
    key: Key
    limit: int
    backward: bool
    after: Place | None
    before: Place | None


class Window(NamedTuple):
    """The part of a list that a page statement reads, as SQL."""

    conditions: str
    """What a row `t` must meet besides the listing's `where`, such as the cursors' bounds."""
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
    `count` is a quicker way to the length of a list; where it is null, the rows are counted.
    `shortlist` is for a list that no one index can both filter and order. It gives SQL for an array
    of distinct ids that includes all of a window's rows, and only those ids are then read.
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
        count: str = "NULL",
        shortlist: Callable[[Window], str] | None = None,
    ) -> None:
        self.name = name
        self.table = table
        self.keys = keys
        self._order = order
        self._descending = descending
        self._shortlist = shortlist
        self._clauses = f"{join} WHERE ({where})"
        self.source = f"FROM {table.source} t {self._clauses}"
        """The rows of the one key `k`."""
        self._counting = (
            f"SELECT coalesce({count}, (SELECT count(*) {self.source}))"
            f" FROM {unnest(keys)} ORDER BY k.n"
        )
        self._statement = lru_cache(maxsize=32)(self._build)
        # What the order needs beyond the row's own columns is read as further columns.
        own = [f"t.{column}" for column in table.model.model_fields]
        self._further = [sql for sql in order if sql not in own]
        self._places = [
            own.index(sql) if sql in own else table.width + self._further.index(sql)
            for sql in order
        ]

    def of(self, *key: Any) -> Items:
        if len(key) != len(self.keys):
            raise TypeError(f"The listing {self.name!r} takes the keys {', '.join(self.keys)}")
        return Items(self, key)

    def place(self, row: Any) -> Place:
        values = [row[index] for index in self._places]
        # A cursor's length must not tell how large a position is: that counts private rows too.
        return tuple(f"{value:020}" if type(value) is int else str(value) for value in values)

    async def slices(self, db: Session, wanted: Sequence[Slice]) -> list[list[R]]:
        """Each slice's rows, nearest to its starting end first."""
        shapes: dict[tuple[int, bool, bool, bool], list[int]] = defaultdict(list)
        for index, (_, limit, backward, after, before) in enumerate(wanted):
            shapes[limit, backward, bool(after), bool(before)].append(index)
        found: list[list[R]] = [[] for _ in wanted]
        for shape, indexes in shapes.items():
            chosen = [wanted[index] for index in indexes]
            values = [key + (after or ()) + (before or ()) for key, _, _, after, before in chosen]
            arrays = zip(*values, strict=True)
            rows = await db.fetch(self._statement(*shape), *arrays, row=self.table.row)
            for number, own in groupby(rows, itemgetter(-1)):
                found[indexes[number - 1]] = list(own)
        return found

    async def counts(self, db: Session, keys: Sequence[Key]) -> list[int]:
        return [row[0] for row in await db.fetch(self._counting, *zip(*keys, strict=True))]

    def statements(self) -> list[str]:
        """Statements that between them hold every part of this listing's SQL."""
        return [self._build(1, backward=False, after=True, before=True), self._counting]

    def source_of(self, window: Window) -> str:
        """The FROM and WHERE of a page. The caller adds the window's order and limit."""
        if self._shortlist is None:
            return f"{self.source} AND {window.conditions}"
        # OFFSET 0 keeps Postgres from reading the whole list and joining the ids to it.
        return (
            f"FROM unnest({self._shortlist(window)}) shortlisted(id) CROSS JOIN LATERAL ("
            f"SELECT * FROM {self.table.source} t WHERE t.id = shortlisted.id OFFSET 0"
            f") t {self._clauses} AND {window.conditions}"
        )

    def _build(self, limit: int, backward: bool, after: bool, before: bool) -> str:
        inputs = dict(self.keys)
        bounds = "TRUE"
        cursors: dict[str, list[str]] = {}
        for name, wanted, later in (("after", after, True), ("before", before, False)):
            if wanted:
                casts = [f"k.{name}{n}::{kind}" for n, kind in enumerate(self._order.values())]
                inputs |= {f"{name}{n}": "text" for n in range(len(casts))}
                cursors[name] = casts
                sign = ">" if later != self._descending else "<"
                bounds += f" AND ({', '.join(self._order)}) {sign} ({', '.join(casts)})"
        direction = "DESC" if backward != self._descending else "ASC"
        further = "".join(f", {sql} AS place{n}" for n, sql in enumerate(self._further))
        order = ", ".join(f"{index + 1} {direction}" for index in self._places)
        by_value = ", ".join(f"{sql} {direction}" for sql in self._order)
        window = Window(bounds, by_value, limit, backward, cursors.get("after", ()))
        # The limit is in the text, so that Postgres plans once and knows how few rows it needs.
        return (
            f"SELECT page.*, k.n FROM {unnest(inputs)} CROSS JOIN LATERAL ("
            f"SELECT {self.table.columns}{further} {self.source_of(window)}"
            f" ORDER BY {order} LIMIT {limit:d}) page ORDER BY k.n, {order}"
        )


BY_AGE = {"t.created_at": "timestamptz", "t.id": "uuid"}
