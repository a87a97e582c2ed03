"""Runs statements on Postgres: each on its own, or in a transaction."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Collection, Coroutine, Sequence
from contextlib import (
    AbstractContextManager,
    asynccontextmanager,
    nullcontext,
    suppress,
)
from contextvars import ContextVar
from functools import partial
from time import monotonic
from typing import Any, Protocol
from uuid import UUID
from weakref import ref

import asyncpg
from aiodataloader import DataLoader

from core.errors import ApiError, Code, Reason, SetupError
from core.tasks import stop_all
from datasources.changes import INSTALLED, WATCHED, Audience, Journal
from datasources.connections import CONNECT_SECONDS, connect, open_pool
from datasources.deferred import Deferred, Write
from datasources.disk import POSTGRES, FullDiskLog
from datasources.effects import CATALOG, EVERYTHING, Effects, Tables
from datasources.watchdog import Watchdog

_OUTAGES = (
    OSError,
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.InsufficientResourcesError,
    asyncpg.TransactionRollbackError,
    asyncpg.IdleInTransactionSessionTimeoutError,
    asyncpg.ReadOnlySQLTransactionError,  # As during a failover.
    asyncpg.exceptions.InternalClientError,
)
_PROBE_SECONDS = 0.2
_MANY_KEYS = 1_000
_LOCK = "SELECT pg_advisory_xact_lock(hashtextextended($1, 0))"
_LOCK_ID = _LOCK.replace("$1", "$1::uuid::text")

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


def _report(tables: Tables, columns: Collection[str] = (), spared: Session | None = None) -> None:
    if tables:
        for reference in _caches.get():
            if (cache := reference()) and cache.db is not spared:
                cache.forget(tables, columns)


async def fetch_value(db: Session, sql: str, *args: Any) -> Any:
    rows = await db.fetch(sql, *args)
    return rows[0][0] if rows else None


async def lock(db: Session, key: object) -> None:
    """Queues behind every other transaction that locked `key`, and holds it to the end."""
    if isinstance(key, UUID):
        await lock_by_id(db, _LOCK_ID, key)
    else:
        await db.fetch(_LOCK, str(key))


async def lock_by_id(db: Session, sql: str, key: UUID) -> None:
    """Runs a statement that takes a lock, and whose only parameter is an id."""
    if isinstance(db, Transaction) and isinstance(key, UUID):
        await db.lock(sql, key)
    else:
        await db.fetch(sql, key)


class Database:
    """Runs each statement on its own, on any free connection."""

    def __init__(
        self, url: str, pool: "asyncpg.Pool[Any]", wait_seconds: float, watchdog: Watchdog
    ) -> None:
        self.pool = pool
        self.effects = Effects(())
        self.audience = Audience()
        self.statements = 0
        self.batches: defaultdict[int, int] = defaultdict(int)
        self.span: Callable[[str], AbstractContextManager[Any]] = nullcontext
        """Wraps each statement. Tracing replaces it."""
        self._url = url
        self._full_disk = FullDiskLog(POSTGRES)
        self._watchdog = watchdog
        self._probe: asyncio.Task[None] | None = None
        self._wait_seconds = wait_seconds
        # A trip through the pool costs a timer and a task: as much as a small statement does.
        self._warm: list[Any] = []
        self._permits = asyncio.Semaphore(pool.get_max_size())
        self._waiting = 0
        self._closing = False
        self._lookups: dict[Lookup, DataLoader[Any, Any]] = {}

    @classmethod
    @asynccontextmanager
    async def open(cls, url: str, size: int, timeout_ms: int) -> AsyncIterator["Database"]:
        wait_seconds = max(timeout_ms / 1000, CONNECT_SECONDS)
        watchdog = Watchdog()
        pool = await open_pool(url, size, timeout_ms, wait_seconds, watchdog.adopt)
        database = cls(url, pool, wait_seconds, watchdog)
        watching = asyncio.create_task(watchdog.watch(database))
        try:
            database.effects = Effects(await database.fetch(CATALOG))
            database.audience.installed = await fetch_value(database, INSTALLED)
            yield database
        finally:
            await stop_all([watching])
            if database._probe:
                await stop_all([database._probe])
            database._closing = True
            while database._warm:
                await pool.release(database._warm.pop())
            with suppress(TimeoutError):
                await asyncio.wait_for(pool.close(), CONNECT_SECONDS)

    async def fetch(self, sql: str, *args: Any, row: Any = None) -> list[Any]:
        changed = self.effects.changed(sql)
        connection = await self.acquire()
        sound = False
        try:
            rows = await self.run(connection, sql, args, row)
            sound = not (changed and self.audience.possible) or await self._record(
                connection, sql, args, rows
            )
            return rows
        finally:
            _report(changed)  # One whose answer was lost may have had effect.
            await self.release(connection, sound)

    async def _record(
        self, connection: Any, sql: str, args: tuple[Any, ...], rows: list[Any]
    ) -> bool:
        """Tells live queries of a write that has committed by itself, and so must not fail now."""
        journal, asked_at = Journal(), monotonic()
        journal.add(sql, args, rows)
        try:
            if entry := journal.entry(self.effects):
                self.audience.hear(await connection.execute(entry), asked_at)
        except (*_OUTAGES, asyncpg.InterfaceError, asyncpg.PostgresError):
            return False
        return True

    async def defer(self, write: Write, *args: Any) -> None:
        await self.fetch(write.sql, *args)

    async def look_up(self, rows: Lookup, key: Any) -> Any:
        if rows not in self._lookups:
            self._lookups[rows] = DataLoader(partial(rows, self), cache=False)
        return await self._lookups[rows].load(key)

    def usage(self) -> tuple[int, int, int]:
        """The idle connections, the busy ones, and the callers that wait for one."""
        idle = min(self.pool.get_idle_size() + len(self._warm), self.pool.get_size())
        return idle, self.pool.get_size() - idle, self._waiting

    async def acquire(self) -> Any:
        if self._probe:
            raise Outage(TimeoutError())
        try:
            if self._permits.locked():
                await self._wait_for_permit()
            else:
                await self._permits.acquire()
            try:
                return await self._free_connection()
            except BaseException:
                self._permits.release()
                raise
        except (*_OUTAGES, asyncpg.PostgresError) as error:  # Such as a refused login.
            raise Outage(error) from error

    async def _wait_for_permit(self) -> None:
        self._waiting += 1
        try:
            async with asyncio.timeout(self._wait_seconds):
                await self._permits.acquire()
        finally:
            self._waiting -= 1

    async def _free_connection(self) -> Any:
        while True:
            try:
                connection = (
                    self._warm.pop()
                    if self._warm
                    else await self.pool.acquire(timeout=self._wait_seconds)
                )
            except TimeoutError:
                self._probe = self._probe or asyncio.create_task(self._await_answer())
                raise
            try:
                if not connection.is_closed() and not connection.retired:
                    return connection
                connection.terminate()
            except asyncpg.InterfaceError:  # The pool takes a lost one back by itself.
                pass

    async def release(self, connection: Any, sound: bool) -> None:
        """After a failure or a cancellation, the pool must see to the connection."""
        try:
            if sound and not self._closing:
                self._warm.append(connection)
            else:
                with suppress(*_OUTAGES, asyncpg.InterfaceError):  # The pool has closed it then.
                    await self.pool.release(connection)
        finally:
            self._permits.release()

    async def run(
        self, connection: Any, sql: str, args: tuple[Any, ...], row: Any = None, script: str = ""
    ) -> list[Any]:
        """One round trip. A `script` is sent in place of `sql`: unprepared, and for no rows."""
        self.statements += 1
        try:
            with self.span(sql):
                if script:
                    await self._execute(connection, script)
                    rows: list[Any] = []
                elif not _many_keys(args):
                    rows = await connection.fetch(sql, *args, record_class=row)
                else:
                    # A kept plan may date from when the table was small, and scan it for each key.
                    rows = await (await connection.prepare(sql, record_class=row)).fetch(*args)
        except (*_OUTAGES, asyncpg.InterfaceError) as error:
            if isinstance(error, ValueError):  # A wrong argument is our fault, not an outage.
                raise
            if isinstance(error, asyncpg.DiskFullError):
                self._full_disk.say()
            if isinstance(error, TimeoutError):
                self.give_up(connection)
            elif isinstance(error, asyncpg.ReadOnlySQLTransactionError):
                self._watchdog.note_read_only()
            raise Outage(error) from error
        return rows

    def give_up(self, connection: Any) -> None:
        """For a connection that has gone silent. The others of its age will have too."""
        with suppress(asyncpg.InterfaceError):
            if not connection.is_closed() and not connection.retired:
                self._watchdog.retire_all()
                self._probe = self._probe or asyncio.create_task(self._await_answer())
            connection.terminate()

    async def _execute(self, connection: Any, script: str) -> None:
        """Now and then, a transaction's first round trip also asks whether anyone watches."""
        if script.startswith("BEGIN") and self.audience.worth_asking:
            asked_at = monotonic()
            self.audience.hear(await connection.execute(f"{script}; {WATCHED}"), asked_at)
        else:
            await connection.execute(script)

    async def _await_answer(self) -> None:
        """While Postgres is silent, calls fail at once rather than each wait for its timeout."""
        try:
            while True:
                try:
                    (await connect(self._url)).terminate()
                    return
                except SetupError:
                    await asyncio.sleep(_PROBE_SECONDS)
        finally:
            self._probe = None

    def transaction(self) -> "Transaction":
        """For `async with`. Commits when the block ends, and rolls back if it raises."""
        return Transaction(self)


class Transaction:
    """Takes a connection at its first statement, so slow work before that holds none."""

    def __init__(self, database: Database) -> None:
        self.after_commit: list[Callable[[], Awaitable[None]]] = []
        self.batches = database.batches
        self.effects = database.effects
        self._database = database
        self._connection: Any = None
        self._opening = "BEGIN"
        """The commands that must precede the next statement."""
        self._deferred = Deferred(database.effects)
        self._journal = Journal()
        self._ended = False
        self._failure: BaseException | None = None
        # Sibling fields resolve together, and a connection runs one statement at a time.
        self._turn = asyncio.Lock()

    async def __aenter__(self) -> "Transaction":
        return self

    async def __aexit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        try:
            if error is None:
                await self._end("COMMIT")
        finally:
            if not self._ended:
                with suppress(ApiError):
                    await self._end("ROLLBACK")
        if error is None:
            for callback in self.after_commit:
                await callback()

    async def fetch(self, sql: str, *args: Any, row: Any = None) -> list[Any]:
        async with self._turn:
            self._require_open()
            try:
                if self._deferred.writes:
                    *earlier, (text, args) = self._deferred.with_statement(sql, args)
                    for statement in earlier:
                        await self._send(*statement)
                    return await self._send(text, args, row)
                return await self._send(sql, args, row)
            finally:
                _report(self.effects.changed(sql))

    async def defer(self, write: Write, *args: Any) -> None:
        self._require_open()
        self._deferred.add(write, args)
        _report(self.effects.changed(write.sql), write.columns)

    async def lock(self, sql: str, key: UUID) -> None:
        """Shares a round trip with BEGIN or SAVEPOINT. Such a script takes no parameters."""
        async with self._turn:
            await self._flush()
            try:
                if opening := self._opening:
                    self._opening = ""
                    # Only the 32 hex digits of a number reach the text.
                    script = sql.replace("$1", f"'{key.int:032x}'")
                    await self._send(f"{opening}; {sql}", (), script=f"{opening}; {script}")
                else:
                    await self._send(sql, (key,))
            finally:
                _report(EVERYTHING)

    async def look_up(self, rows: Lookup, key: Any) -> Any:
        return (await rows(self, [key]))[0]

    @asynccontextmanager
    async def attempt(self, *expected: type[Exception]) -> AsyncIterator[None]:
        """Undoes only the block's writes if it raises one of `expected`."""
        callbacks = len(self.after_commit)
        async with self._turn:
            await self._flush()
            self._opening += "; SAVEPOINT attempt" if self._opening else "SAVEPOINT attempt"
        try:
            yield
        except expected:
            del self.after_commit[callbacks:]
            self._deferred.clear()
            await self.fetch("ROLLBACK TO attempt")
            raise

    def _require_open(self) -> None:
        if self._ended:
            raise RuntimeError("The transaction has ended.")
        if self._failure:
            raise self._failure

    async def _flush(self) -> None:
        self._require_open()
        if self._deferred.writes:
            for statement in self._deferred.flush():
                await self._send(*statement)

    async def _send(
        self, sql: str, args: tuple[Any, ...], row: Any = None, script: str = ""
    ) -> list[Any]:
        """The caller holds the turn."""
        try:
            if self._connection is None:
                self._connection = await self._database.acquire()
            if opening := self._opening:
                self._opening = ""
                await self._database.run(self._connection, opening, (), script=opening)
            rows = await self._database.run(self._connection, sql, args, row, script)
            self._journal.add(sql, args, rows)
            return rows
        except Exception as error:
            self._failure = error
            raise
        except asyncio.CancelledError as error:  # It may have failed in Postgres, unheard.
            self._failure = Outage(error)
            raise

    async def _end(self, command: str) -> None:
        async with self._turn:
            if command == "COMMIT":
                # This raises an earlier failure, which Postgres would answer with a quiet rollback.
                await self._flush()
            self._ended = True
            connection, self._connection = self._connection, None
            if connection is not None:
                sound, script = False, command
                try:
                    watched = command == "COMMIT" and self._database.audience.possible
                    if watched and (entry := self._journal.entry(self.effects)):
                        script = f"{entry}; COMMIT"
                    await self._database.run(connection, command, (), script=script)
                    sound = True
                finally:
                    # A commit is news to every cache but those that read through this transaction.
                    _report(EVERYTHING, spared=self if sound and command == "COMMIT" else None)
                    await self._database.release(connection, sound)


def _many_keys(args: tuple[Any, ...]) -> bool:
    return any(len(one) > _MANY_KEYS for one in args if type(one) in (list, tuple))
