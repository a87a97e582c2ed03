"""Joins the calls that many requests make at about the same time."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from typing import Generic, TypeVar

K = TypeVar("K")
V = TypeVar("V")

# An idle event loop turns in a few microseconds. A busy one brings more keys with each turn.
_GATHERING_TURNS = 4


class Batcher(Generic[K, V]):
    """A loader with no cache. A batch starts after each of its callers has asked.

    Beside aiodataloader, it needs one task for a batch and not two, and gathers larger batches.
    """

    def __init__(self, load_all: Callable[[list[K]], Awaitable[Sequence[V | Exception]]]) -> None:
        """`load_all` gives a value for each key, or an exception to raise for that key alone."""
        self._load_all = load_all
        self._loop = asyncio.get_running_loop()
        self._keys: list[K] = []
        self._futures: list[asyncio.Future[V]] = []
        self._tasks: set[asyncio.Task[None]] = set()

    def load(self, key: K) -> asyncio.Future[V]:
        if not self._keys:
            task = self._loop.create_task(self._dispatch())
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
        future = self._loop.create_future()
        self._keys.append(key)
        self._futures.append(future)
        return future

    async def _dispatch(self) -> None:
        for _ in range(_GATHERING_TURNS):
            await asyncio.sleep(0)
        keys, futures = self._keys, self._futures
        self._keys, self._futures = [], []
        try:
            results = list(zip(futures, await self._load_all(keys), strict=True))
        except Exception as error:
            results = [(future, error) for future in futures]
        for future, value in results:
            if future.cancelled():
                continue
            if isinstance(value, Exception):
                future.set_exception(value)
            else:
                future.set_result(value)
