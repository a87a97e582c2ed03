"""The attempts that lockouts count. Redis could lose them, to a restart or to eviction."""

import asyncio
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager, AsyncExitStack
from contextvars import Context
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import ARRAY, BigInteger, Column
from sqlmodel import Field, SQLModel

from core.errors import SetupError
from core.keys import Keys
from datasources.database import Database, Outage, Session, fetch_value

_SPEND = """
INSERT INTO lockouts AS l (key, attempts, expires_at) VALUES ($1, ARRAY[$2::bigint], $5)
ON CONFLICT (key) DO UPDATE SET attempts = ($2::bigint || l.attempts)[:$3], expires_at = $5
WHERE coalesce(l.attempts[$3] + $4 <= $2, true) RETURNING 1
"""


class StoredLockout(SQLModel, table=True):
    __tablename__ = "lockouts"

    key: bytes = Field(primary_key=True)
    """A keyed hash, so that no address or id is stored."""
    attempts: list[int] = Field(sa_column=Column(ARRAY(BigInteger), nullable=False))
    """The times of the latest, in milliseconds, newest first."""
    expires_at: datetime = Field(index=True)


class Lockouts:
    """Has a connection of its own, opened at first use.

    A count must outlive the failed mutation's transaction. If that took a second connection from
    the pool, enough sign-ins at once would each hold one and wait for another.
    """

    def __init__(
        self, open_database: Callable[[], AbstractAsyncContextManager[Database]], keys: Keys
    ) -> None:
        self._open_database = open_database
        self._keys = keys
        self._stack = AsyncExitStack()
        self._opening: asyncio.Task[Database] | None = None

    async def aclose(self) -> None:
        if self._opening:
            await asyncio.gather(self._opening, return_exceptions=True)
        await self._stack.aclose()

    async def spend(self, name: str, now: int, limit: int, window: int, count: bool) -> int:
        """The milliseconds to wait, or 0 if the attempt is allowed."""
        expires_at = datetime.fromtimestamp((now + window) / 1000, UTC)
        if count and await self._fetch(_SPEND, name, now, limit, window, expires_at):
            return 0
        oldest = await self._fetch("SELECT attempts[$2] FROM lockouts WHERE key = $1", name, limit)
        # A refund may have come between the two statements. The attempt is uncounted all the same.
        return max(int(count), oldest + window - now if oldest else 0)

    async def refund(self, name: str) -> None:
        await self._fetch("UPDATE lockouts SET attempts = attempts[2:] WHERE key = $1", name)

    async def clear(self, name: str) -> None:
        await self._fetch("DELETE FROM lockouts WHERE key = $1", name)

    async def _fetch(self, sql: str, name: str, *args: Any) -> Any:
        if self._opening is None or (self._opening.done() and self._opening.exception()):
            self._opening = asyncio.create_task(
                self._stack.enter_async_context(self._open_database()),
                context=Context(),  # It outlives the request that happens to need it first.
            )
        try:
            database = await asyncio.shield(self._opening)
        except SetupError as error:
            raise Outage(error) from error
        return await fetch_value(database, sql, self._keys.digest("lockout", name), *args)


async def prune(db: Session, now: datetime, limit: int) -> int:
    old = "SELECT key FROM lockouts WHERE expires_at <= $1 LIMIT $2"
    sql = f"DELETE FROM lockouts WHERE expires_at <= $1 AND key IN ({old}) RETURNING 1"
    return len(await db.fetch(sql, now, limit))
