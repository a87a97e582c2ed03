"""What one run of a live query read, and so which changes can reach its result."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any
from uuid import UUID

from datasources.changes import keys_in
from datasources.effects import EVERYTHING, NOTHING, Effects, Tables
from gateway.live.clock import Now, WatchedClock
from permissions.viewer import Viewer

_MOST_KEYS = 4_000
_DRIFT = timedelta(seconds=5)
# Every event writes it, and every group's row reads it.
_BY_ID_ONLY = {"streams"}
_ID_IN_JSON = re.compile(rb'"([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})"')


@dataclass(slots=True)
class Footprint:
    """The tables decide whether a query runs again. The keys decide only how soon."""

    clock: WatchedClock
    viewer: Viewer
    tables: Tables = NOTHING
    unkeyed: Tables = NOTHING
    """The tables of statements that named no id, such as that of a list of everything."""
    keys: set[int] = field(default_factory=set)
    rooms: dict[UUID, frozenset[UUID] | None] = field(default_factory=dict)
    """Who was in each room. None if Redis did not say."""

    def add(self, effects: Effects, sql: str, args: tuple[Any, ...], rows: list[Any]) -> None:
        given = keys_in(args)
        self.tables = _union(self.tables, effects.read(sql))
        # What an admin reads with no id but their own may be a list of everything, too.
        if not given or (self.viewer.role and given == {hash(self.viewer.user_id)}):
            self.unkeyed = _union(self.unkeyed, effects.read(sql))
        if self.has_every_key:
            self.keys |= given
            self.keys.update(map(hash, _values_of(UUID, rows)))
            for record in _values_of(bytes, rows):  # Those of a compiled statement.
                self.keys.update(map(_key_of, _ID_IN_JSON.findall(record)))
        if _holds_now(args):
            # Postgres does not say what it compared the time with. The rows that it gave may.
            self.clock.drifts = True
            for moment in _values_of(datetime, rows):
                self.clock.expect(moment)

    @property
    def has_every_key(self) -> bool:
        return len(self.keys) < _MOST_KEYS

    def may_feel(self, tables: Tables) -> bool:
        return _overlap(self.tables, tables)

    def is_near(self, tables: Tables, keys: set[int]) -> bool:
        """For a change that it may feel: whether that names an id that the run has met."""
        return not self.keys.isdisjoint(keys) or _overlap(self.unkeyed, tables - _BY_ID_ONLY)

    def has_expired(self, now: datetime) -> bool:
        return self.clock.holds_until is not None and self.clock.holds_until <= now

    def has_drifted(self, now: datetime) -> bool:
        return self.clock.drifts and abs(now - self.clock.started) >= _DRIFT


def _values_of(kind: type, rows: list[Any]) -> Iterator[Any]:
    """A column has one type, so most are passed over after a look at the first row."""
    for index, first in enumerate(rows[0] if rows else ()):
        if first is None or isinstance(first, kind):
            column = [row[index] for row in rows]
            yield from (value for value in column if isinstance(value, kind))


@lru_cache(maxsize=16_384)
def _key_of(id: bytes) -> int:
    """The readers of one group meet the same ids, run after run."""
    return hash(int(id.replace(b"-", b""), 16))


def _holds_now(values: Iterable[Any]) -> bool:
    # The values of a list are of one kind.
    return any(type(v) is Now or (type(v) in (list, tuple) and _holds_now(v[:1])) for v in values)


@lru_cache(maxsize=1_024)
def _union(first: Tables, second: Tables) -> Tables:
    """Queries of one shape thus share one set."""
    return EVERYTHING if EVERYTHING in (first, second) else first | second


def _overlap(read: Tables, written: Tables) -> bool:
    return bool(read) and (read is EVERYTHING or "*" in written or not read.isdisjoint(written))
