"""Postgres's advisory locks, and the queues in which a worker's transactions wait for them.

Of those who want one lock, only the first asks Postgres, and it mostly holds no connection either.
"""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from functools import cached_property
from typing import Protocol
from uuid import UUID

from core.keyed_lock import KeyedLock
from datasources.fairness import current_allowance

# A busy lock may never be free at the moment of a look. So the first waiter joins Postgres's own
# queue for a short while, again and again, which gives each worker its turn.
_QUEUED_MS = 100
_QUEUE_AGAIN_SECONDS = 0.25
_FIRST_PAUSE, _LONGEST_PAUSE = 0.002, 0.05

Admit = Callable[[], Awaitable[object]]
"""Called once before a wait. It raises if the wait would be in vain, and gives the lock's name."""


class LockSql:
    """The statements for one kind of lock. `name` gives a lock's name, as text, for the key $1."""

    def __init__(self, name: str) -> None:
        self.name = name

    @cached_property
    def take(self) -> str:
        return f"SELECT pg_advisory_xact_lock(hashtextextended(({self.name}), 0))"

    @cached_property
    def attempt(self) -> str:
        """Gives a row if another transaction has the lock."""
        return f"SELECT WHERE NOT pg_try_advisory_xact_lock(hashtextextended(({self.name}), 0))"


BY_TEXT = LockSql("SELECT $1::text")
BY_ID = LockSql("SELECT $1::uuid::text")

Lock = tuple[LockSql, UUID | str]


def with_key(sql: str, key: UUID | str) -> str:
    """For sending with other commands, which allows no parameters. Only hex digits reach it."""
    if isinstance(key, UUID):
        return sql.replace("$1", f"'{key.int:032x}'")
    return sql.replace("$1", f"convert_from(decode('{key.encode().hex()}', 'hex'), 'UTF8')")


def is_attempt(script: str) -> bool:
    return "pg_try_advisory_xact_lock" in script


def briefly_queued(locks: Sequence[Lock]) -> str:
    """A script that takes the locks in order, or soon fails with `lock_not_available`."""
    takes = "; ".join(with_key(kind.take, key) for kind, key in locks)
    return f"SET LOCAL lock_timeout = {_QUEUED_MS}; {takes}; SET LOCAL lock_timeout TO DEFAULT"


class Waiter(Protocol):
    async def __call__(self, *, look_first: bool) -> bool:
        """Tries to get the lock. With `look_first`, only if it is free at that moment."""


class LockQueues:
    def __init__(self, pool_size: int) -> None:
        self.waiting = 0
        self.seconds = 5.0
        """How long a wait may take."""
        self._turns = KeyedLock()
        self._room = max(1, pool_size // 5)
        """How many more connections may wait in Postgres."""

    async def wait(self, name: str, waiter: Waiter) -> None:
        """Callers take turns, so one with many writes delays another's by one. May time out."""
        deadline = asyncio.get_running_loop().time() + self.seconds
        allowance = current_allowance()
        own = name, allowance.caller if allowance else None
        self.waiting += 1
        try:
            async with self._turns.take(own, deadline), self._turns.take(name, deadline):
                await self._keep_trying(waiter, deadline)
        finally:
            self.waiting -= 1

    async def _keep_trying(self, waiter: Waiter, deadline: float) -> None:
        now = asyncio.get_running_loop().time
        pause, queue_at = _FIRST_PAUSE, now()
        while True:
            queued = self._room > 0 and now() >= queue_at
            if queued:
                queue_at = now() + _QUEUE_AGAIN_SECONDS
            self._room -= queued
            try:
                if await waiter(look_first=not queued):
                    return
            finally:
                self._room += queued
            if now() >= deadline:
                raise TimeoutError
            await asyncio.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)
