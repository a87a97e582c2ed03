"""Batched, cached reads for one operation or one round of events."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, filterfalse
from typing import Any, TypeVar

from aiodataloader import DataLoader

from core.clock import Clock
from datasources.database import Session

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

Relation = Callable[[Session, Sequence[K]], Awaitable[Sequence[V]]]
"""Keys in, one value for each key out, in one statement."""


class Reads:
    """Relations take no viewer, so every reader of an event can share one `Reads`."""

    def __init__(self, db: Session, clock: Clock) -> None:
        self.db = db
        self.clock = clock
        self._known: dict[Any, dict[Any, Any]] = defaultdict(dict)
        self._seen: dict[Any, list[Sequence[Any]]] = defaultdict(list)
        self._loaders: dict[Any, _Loader] = {}
        self._joining = 0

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
                self._loaders[relation] = _Loader(relation, self.db, known)
            await self._loaders[relation].load(missing)
        else:
            self.db.batches[len(missing)] += 1
            values = await relation(self.db, missing)
            known.update(zip(missing, values, strict=True))
            if len(missing) == len(keys):
                return list(values)
        return list(map(known.__getitem__, keys))

    async def one(self, relation: Relation[K, V], key: K) -> V:
        return (await self.many(relation, (key,)))[0]

    async def optional(self, relation: Relation[K, V], keys: Sequence[K | None]) -> list[V | None]:
        """Like `many`, with None for each key that is None."""
        real = [key for key in keys if key is not None]
        found: list[Any] = await self.many(relation, real)
        if len(real) == len(keys):
            return found
        values = iter(found)
        return [None if key is None else next(values) for key in keys]

    def remember(self, by_id: Relation[Any, Any], lists: Sequence[Sequence[Any]]) -> None:
        """Saves a statement for rows that another one has just read."""
        self._seen[by_id] += lists


class _Loader(DataLoader[list[Any], None]):
    """Joins the key lists of one loop turn. A future for each list costs less than one a key."""

    def __init__(self, relation: Relation[Any, Any], db: Session, known: dict[Any, Any]) -> None:
        super().__init__(self._load_all, cache=False)
        self.known = known
        self._relation = relation
        self._db = db
        self._turn = asyncio.Lock()

    async def _load_all(self, lists: list[list[Any]]) -> list[None]:
        # Waiting for the batch in flight avoids asking for its keys again.
        async with self._turn:
            keys = list({key: None for keys in lists for key in keys if key not in self.known})
            if keys:
                self._db.batches[len(keys)] += 1
                self.known.update(zip(keys, await self._relation(self._db, keys), strict=True))
        return [None] * len(lists)
