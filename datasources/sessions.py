"""What the pool and a transaction have in common, and how caches hear of their writes."""

from collections import defaultdict
from collections.abc import (
    Callable,
    Collection,
    Coroutine,
    Sequence,
)
from contextvars import ContextVar
from typing import Any, Protocol
from weakref import ref

import asyncpg

from core.errors import ApiError, Code, Reason
from datasources.deferred import Write
from datasources.effects import Tables

Lookup = Callable[["Session", Sequence[Any]], Coroutine[Any, Any, list[Any]]]
"""Finds rows by unique keys. No key may be able to make it fail or slow, as it serves many."""


class Outage(ApiError):
    """Postgres is down, busy or too slow. The same statement may work later."""

    def __init__(self, cause: BaseException) -> None:
        if isinstance(cause, asyncpg.QueryCanceledError):
            message = Reason(
                "DATABASE_TIMEOUT", "The database took too long. Ask for less, or try again."
            )
        else:
            message = Reason("DATABASE_UNAVAILABLE", "The database is not available. Try again.")
        super().__init__(Code.UNAVAILABLE, message)


class Session(Protocol):
    """Somewhere to run a statement: the pool, or one transaction."""

    batches: defaultdict[int, int]
    """How many batched reads there were of each size, for the metrics."""

    async def fetch(self, sql: str, *args: Any, row: Any = None) -> list[Any]: ...

    async def defer(self, write: Write, *args: Any) -> None:
        """A write that a transaction may send later, though before anything could see it.

        If it fails, so does a later statement or the commit. Leave `args` unchanged until then.
        """

    async def look_up(self, rows: Lookup, key: Any) -> Any:
        """The row of one key. Outside a transaction, callers that ask together share a statement.

        That statement starts after each of them has asked, so none sees an older state.
        """


class Cache(Protocol):
    db: Session

    def forget(self, tables: Tables, columns: Collection[str]) -> None: ...


# Each request and job has its own task, so none hears of another's writes.
_caches: ContextVar[tuple[ref[Cache], ...]] = ContextVar("caches", default=())


def report_changes_to(cache: Cache) -> None:
    """While `cache` lives, it hears what this task changes, and any task that it goes on to start.

    That holds on every session, so also for a transaction that the cache knows nothing of.
    """
    _caches.set((*[one for one in _caches.get() if one() is not None], ref(cache)))


def report_changes(
    tables: Tables, columns: Collection[str] = (), spared: Session | None = None
) -> None:
    if tables:
        for reference in _caches.get():
            if (cache := reference()) and cache.db is not spared:
                cache.forget(tables, columns)


async def fetch_value(db: Session, sql: str, *args: Any) -> Any:
    rows = await db.fetch(sql, *args)
    return rows[0][0] if rows else None
