"""Batched, cached reads for one operation or one round of events."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain, filterfalse
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from core.clock import Clock
from datasources.byte_budget import BUDGET
from datasources.database import Lookup, Session, Transaction, report_changes_to
from datasources.deferred import Write
from datasources.effects import EVERYTHING, NOTHING, Effects, Tables

if TYPE_CHECKING:
    from datasources.table import Table

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

Relation = Callable[[Session, Sequence[K]], Awaitable[Sequence[V]]]
"""Keys in, one value for each key out, in one statement."""

# Branches of unequal depth come to the same relation a turn or two of the event loop apart.
_GATHERING_TURNS = 3


class Reads:
    """Relations take no viewer, so every reader of an event can share one `Reads`.

    What its own task writes or locks makes it forget: in a transaction, what was read from the
    tables concerned, and outside one, everything.
    """

    def __init__(self, db: Session, clock: Clock) -> None:
        self.db = db
        self.clock = clock
        self._known: dict[Any, dict[Any, Any]] = defaultdict(dict)
        self._seen: dict[Any, list[Sequence[Any]]] = defaultdict(list)
        self._loaders: dict[Any, _Loader] = {}
        self._sources: dict[Any, _Source] = {}
        self._outdated: dict[Any, _Outdated] = {}
        self._writers: set[Any] = set()
        self._joining = 0
        self._changes = 0
        report_changes_to(self)

    def forget(self, tables: Tables = EVERYTHING, columns: Collection[str] = ()) -> None:
        """With `columns`, the write changed nothing else.

        A batch in flight keeps the old dictionary, so no later reader gets its values.
        """
        self._changes += 1
        if not (self._known or self._seen or self._outdated):
            return
        self._seen.clear()
        for relation in self._known.keys() - self._writers:
            source = self._sources.get(relation)
            if tables is EVERYTHING or source is None or source.may_have_read(tables):
                values = self._known.pop(relation)
                self._loaders.pop(relation, None)
                if source:
                    self._outdated[relation] = _Outdated(values, self._sources.pop(relation), set())
        if tables is EVERYTHING or not isinstance(self.db, Transaction):
            self._outdated.clear()
        for outdated in self._outdated.values():
            outdated.changed.update(columns or tables)

    def continue_on(self, db: Session) -> None:
        """Once its transaction has committed. What it knew then holds until the next write."""
        self.db = db
        self._loaders.clear()
        self._sources.clear()

    def prime(self, relation: Relation[K, V], key: K, value: V, sql: str) -> None:
        """Keeps a value that another statement has just read, until a write reaches `sql`."""
        self._known[relation][key] = value
        if isinstance(source := self._session(relation), _Source):
            source.statements.add(sql)

    def prime_all(self, relation: Relation[K, V], values: dict[K, V]) -> None:
        """Outside a transaction: keeps values that another statement has just read or confirmed."""
        self._known[relation].update(values)

    @contextmanager
    def joining(self) -> Iterator[None]:
        """While several tasks read, their keys are joined. A lone task need not wait for that."""
        self._joining += 1
        try:
            yield
        finally:
            self._joining -= 1

    async def many(self, relation: Relation[K, V], keys: Sequence[K]) -> list[V]:
        known = self._known[relation]
        for row in chain.from_iterable(self._seen.pop(relation, ())):
            known.setdefault(row.id, row)
        missing = list(filterfalse(known.__contains__, dict.fromkeys(keys)))
        if not missing:
            return list(map(known.__getitem__, keys))
        if self._joining:
            if relation not in self._loaders:
                self._loaders[relation] = _Loader(relation, self._session(relation), known)
            await self._loaders[relation].load(missing)
        else:
            self.db.batches[len(missing)] += 1
            values = await relation(self._session(relation), missing)
            known.update(zip(missing, values, strict=True))
            if len(missing) == len(keys):
                return list(values)
        return list(map(known.__getitem__, keys))

    async def one(self, relation: Relation[K, V], key: K) -> V:
        return (await self.many(relation, (key,)))[0]

    async def once(self, relation: Relation[K, V], key: K) -> V:
        """For a relation that writes. Its value is never forgotten, so it never runs again."""
        self._writers.add(relation)
        return await self.one(relation, key)

    async def optional(self, relation: Relation[K, V], keys: Sequence[K | None]) -> list[V | None]:
        """Like `many`, with None for each key that is None."""
        real = [key for key in keys if key is not None]
        found: list[Any] = await self.many(relation, real)
        if len(real) == len(keys):
            return found
        values = iter(found)
        return [None if key is None else next(values) for key in keys]

    async def columns(
        self,
        relation: Relation[K, V],
        keys: Sequence[K | None],
        table: "Table[Any] | None",
        names: Iterable[str],
    ) -> list[V | None]:
        """Like `optional` for rows of `table`, of which the caller looks only at `names`.

        Their other columns may be out of date, so a write to those costs no second read.
        """
        outdated = self._outdated.get(relation)
        if outdated and table and outdated.holds(keys, table, names):
            return list(map(outdated.values.get, keys))
        return await self.optional(relation, keys)

    async def lists(
        self, relation: Relation[K, list[V]], keys: Sequence[K], by_id: Relation[Any, V | None]
    ) -> list[list[V]]:
        """Like `many` for lists of rows, which `by_id` then finds with no statement."""
        changes = self._changes
        found = await self.many(relation, keys)
        if changes == self._changes:
            self._seen[by_id] += found
        return found

    def _session(self, relation: Relation[Any, Any]) -> Session:
        if not isinstance(self.db, Transaction):
            return self.db
        if relation not in self._sources:
            self._sources[relation] = _Source(self.db)
        return self._sources[relation]


class _Source:
    """A transaction as one relation uses it, which notes the tables that it reads."""

    def __init__(self, transaction: Transaction) -> None:
        self.batches = transaction.batches
        self._transaction = transaction
        self.statements: set[str] = set()

    async def fetch(self, sql: str, *args: Any, row: Any = None) -> list[Any]:
        self.statements.add(sql)
        return await self._transaction.fetch(sql, *args, row=row)

    async def defer(self, write: Write, *args: Any) -> None:
        await self._transaction.defer(write, *args)

    async def look_up(self, rows: Lookup, key: Any) -> Any:
        return (await rows(self, [key]))[0]

    def words(self, without: str) -> Tables:
        """The names of tables and columns in its statements, apart from one piece of their text."""
        return _words(self._transaction.effects, frozenset(self.statements), without)

    def may_have_read(self, tables: Tables) -> bool:
        reads = list(map(self._transaction.effects.read, self.statements))
        return not reads or any(one is EVERYTHING or one & tables for one in reads)


@lru_cache(maxsize=1_024)
def _words(effects: Effects, statements: frozenset[str], without: str) -> Tables:
    reads = [effects.read(sql.replace(without, "")) for sql in statements]
    return EVERYTHING if not reads or EVERYTHING in reads else NOTHING.union(*reads)


class _Outdated(NamedTuple):
    """What a relation gave before a write reached its tables."""

    values: dict[Any, Any]
    source: _Source
    changed: set[str]
    """The tables that were written since, or only their columns where those are known."""

    def holds(self, keys: Sequence[Any], table: "Table[Any]", names: Iterable[str]) -> bool:
        """Whether nothing has changed that picks these rows or gives them these columns."""
        picking = self.source.words(without=table.columns)
        if picking is EVERYTHING or not all(key is None or key in self.values for key in keys):
            return False
        doubtful = self.changed.union(table.computed)
        return doubtful.isdisjoint(picking) and doubtful.isdisjoint(names)


class _Failure(NamedTuple):
    error: Exception
    keys: set[Any]


class _Loader:
    """Joins the keys of tasks that ask together. The first of them reads for all, so that a batch
    needs no task of its own.
    """

    def __init__(self, relation: Relation[Any, Any], db: Session, known: dict[Any, Any]) -> None:
        self._known = known
        self._relation = relation
        self._db = db
        self._wanted: list[Any] = []
        self._followers: list[asyncio.Future[_Failure | None]] | None = None
        """None unless a batch is being gathered or read."""

    async def load(self, keys: list[Any]) -> None:
        # Waiting for the batch in flight avoids asking for its keys again.
        while keys := list(filterfalse(self._known.__contains__, keys)):
            self._wanted += keys
            if self._followers is None:
                await self._lead()
                break
            self._followers.append(done := asyncio.get_running_loop().create_future())
            if (failure := await done) and not failure.keys.isdisjoint(keys):
                raise failure.error

    async def _lead(self) -> None:
        followers: list[asyncio.Future[_Failure | None]] = []
        self._followers = followers
        keys: list[Any] = []
        failure = None
        try:
            for _ in range(_GATHERING_TURNS):
                await asyncio.sleep(0)
            keys = list(filterfalse(self._known.__contains__, dict.fromkeys(self._wanted)))
            if keys:
                self._db.batches[len(keys)] += 1
                self._known.update(zip(keys, await self._relation(self._db, keys), strict=True))
        except Exception as error:
            # A spent budget is this task's alone. The others may be making other people's answers.
            if not ((budget := BUDGET.get()) and budget.exceeded):
                failure = _Failure(error, set(keys))
            raise
        finally:
            # Whoever still lacks a value asks again, also if this task was cancelled.
            self._wanted, self._followers = [], None
            for done in followers:
                if not done.done():
                    done.set_result(failure)
