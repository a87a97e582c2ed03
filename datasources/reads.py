"""Batched, cached reads for one operation or one round of events."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable, Mapping, Sequence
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
        self._loaders: dict[Any, _Loader] = {}

    async def many(self, relation: Relation[K, V], keys: Sequence[K]) -> list[V]:
        loader = self._loader(relation)
        known = loader.known
        if missing := [key for key in keys if key not in known]:
            await loader.load(missing)
        return [known[key] for key in keys]

    async def one(self, relation: Relation[K, V], key: K) -> V:
        return (await self.many(relation, (key,)))[0]

    async def optional(self, relation: Relation[K, V], keys: Sequence[K | None]) -> list[V | None]:
        """Like `many`, with None for each key that is None."""
        real = [key for key in keys if key is not None]
        values = iter(await self.many(relation, real))
        return [None if key is None else next(values) for key in keys]

    def remember(self, relation: Relation[K, V], values: Mapping[K, V]) -> None:
        """Saves a statement for values that another one has just read."""
        known = self._loader(relation).known
        known.update({key: value for key, value in values.items() if key not in known})

    def _loader(self, relation: Relation[Any, Any]) -> "_Loader":
        if relation not in self._loaders:
            self._loaders[relation] = _Loader(relation, self.db)
        return self._loaders[relation]


class _Loader(DataLoader[list[Any], None]):
    """Joins the key lists of one loop turn. A future for each list costs less than one a key."""

    def __init__(self, relation: Relation[Any, Any], db: Session) -> None:
        super().__init__(self._load_all, cache=False)
        self.known: dict[Any, Any] = {}
        self._relation = relation
        self._db = db
        self._turn = asyncio.Lock()

    async def _load_all(self, lists: list[list[Any]]) -> list[None]:
        # Waiting for the batch in flight avoids asking for its keys again.
        async with self._turn:
            keys = list({key: None for keys in lists for key in keys if key not in self.known})
            if keys:
                self.known.update(zip(keys, await self._relation(self._db, keys), strict=True))
        return [None] * len(lists)
