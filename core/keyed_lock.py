"""A lock for each key, kept only while someone holds it or waits for it."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Hashable
from contextlib import asynccontextmanager


class KeyedLock:
    def __init__(self) -> None:
        self._locks: dict[Hashable, asyncio.Lock] = {}
        self.users: Counter[Hashable] = Counter()
        """How many hold each lock or wait for it."""

    @asynccontextmanager
    async def take(self, key: Hashable, deadline: float | None = None) -> AsyncIterator[None]:
        """First come, first served. Raises TimeoutError at `deadline`, a time of the event loop."""
        lock = self._locks.setdefault(key, asyncio.Lock())
        self.users[key] += 1
        try:
            async with asyncio.timeout_at(deadline if self.users[key] > 1 else None):
                await lock.acquire()
            try:
                yield
            finally:
                lock.release()
        finally:
            self.users[key] -= 1
            if not self.users[key]:
                del self.users[key], self._locks[key]
