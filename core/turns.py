"""Shares something scarce among callers, so that one's backlog does not stand before the rest."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Hashable
from contextlib import asynccontextmanager

from core.keyed_lock import KeyedLock


class Turns:
    """Each caller has one turn at a time, and then goes to the back of the line."""

    def __init__(self, capacity: int) -> None:
        self._capacity = self._free = capacity
        self._line: deque[tuple[int, asyncio.Future[None]]] = deque()
        self._locks = KeyedLock()
        self.asked = self._locks.users
        """The turns that each caller has or waits for."""

    @asynccontextmanager
    async def take(self, caller: Hashable, amount: int = 1) -> AsyncIterator[None]:
        """An amount above the capacity gets all of it."""
        amount = min(amount, self._capacity)
        async with self._locks.take(caller):
            await self._acquire(amount)
            try:
                yield
            finally:
                self._release(amount)

    async def _acquire(self, amount: int) -> None:
        granted = asyncio.get_running_loop().create_future()
        self._line.append((amount, granted))
        self._release(0)
        try:
            await granted
        except asyncio.CancelledError:
            self._release(0 if granted.cancelled() else amount)
            raise

    def _release(self, amount: int) -> None:
        """Nobody passes the head of the line, or small turns could keep a large one out."""
        self._free += amount
        while self._line:
            wanted, granted = self._line[0]
            if not granted.cancelled():
                if wanted > self._free:
                    return
                self._free -= wanted
                granted.set_result(None)
            self._line.popleft()
