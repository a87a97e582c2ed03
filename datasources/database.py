"""Runs statements on Postgres: each on its own, or in a transaction."""

import asyncio
from collections import defaultdict
from collections.abc import (
    AsyncIterator,
    Awaitable,
    Callable,
    Collection,
    Coroutine,
    Hashable,
    Sequence,
)
from contextlib import (
    AbstractContextManager,
    asynccontextmanager,
    nullcontext,
    suppress,
)
from contextvars import ContextVar
from functools import partial
from time import monotonic
from typing import Any, NamedTuple, Protocol
from uuid import UUID
from weakref import ref

import asyncpg

from core.batching import Batcher
from core.errors import ApiError, Code, Reason, SetupError
from core.tasks import stop_all
from datasources.byte_budget import BUDGET
from datasources.changes import INSTALLED, WATCHED, Audience, Journal
from datasources.connections import CONNECT_SECONDS, connect, open_pool
from datasources.deferred import Deferred, Write
from datasources.disk import POSTGRES, FullDiskLog
from datasources.effects import CATALOG, EVERYTHING, Effects, Tables
from datasources.fairness import charge_nobody, current_allowance
from datasources.locks import (
    BY_ID,
    BY_TEXT,
    Admit,
    Lock,
    LockQueues,
    LockSql,
    briefly_queued,
    is_attempt,
    with_key,
)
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


class Superseded(Exception):
    """What a transaction had claimed changed while it was suspended. It has written nothing."""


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


_transaction: ContextVar["Transaction | None"] = ContextVar("transaction", default=None)


async def suspend_transaction() -> bool:
    """Before a long wait: gives back this task's connection. False if it has to be kept."""
    transaction = _transaction.get()
    return transaction is None or await transaction.suspend()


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
        await take_lock(db, BY_ID, key)
    else:
        await take_lock(db, BY_TEXT, str(key))


async def lock_those_free(db: Session, keys: Sequence[UUID]) -> set[UUID]:
    """Like `lock` for each key, but waits for none. Returns those that are now held."""
    taken = "pg_try_advisory_xact_lock(hashtextextended(key::text, 0))"
    rows = await db.fetch(f"SELECT key FROM unnest($1::uuid[]) key WHERE {taken}", keys)
    return {row[0] for row in rows}


async def take_lock(
    db: Session, kind: LockSql, key: UUID | str, admit: Admit | None = None
) -> None:
    if isinstance(db, Transaction):
        await db.lock(kind, key, admit)
    else:
        await db.fetch(kind.take, key)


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
        self._charged: dict[int, tuple[asyncio.Semaphore, ...]] = {}
        """What each connection took from its caller's allowance, by its `id`."""
        self.lock_queues = LockQueues(pool.get_max_size())
        self._closing = False
        self._lookups: dict[Lookup, tuple[Batcher[Any, Any], set[Hashable]]] = {}
        """The batches that are being gathered, and who has asked for each."""

    @classmethod
    @asynccontextmanager
    async def open(cls, url: str, size: int, timeout_ms: int) -> AsyncIterator["Database"]:
        wait_seconds = max(timeout_ms / 1000, CONNECT_SECONDS)
        watchdog = Watchdog()
        pool = await open_pool(url, size, timeout_ms, wait_seconds, watchdog.adopt)
        database = cls(url, pool, wait_seconds, watchdog)
        watching = asyncio.create_task(watchdog.watch(database))
        database.lock_queues.seconds = timeout_ms / 1000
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
            self._lookups[rows] = Batcher(partial(self._look_up_all, rows)), set()
        batcher, callers = self._lookups[rows]
        allowance = current_allowance()
        callers.add(allowance and allowance.caller)
        return await batcher.load(key)

    async def _look_up_all(self, rows: Lookup, keys: Sequence[Any]) -> list[Any]:
        _, callers = self._lookups.pop(rows)  # A compiled one lasts only as long as its document.
        # This runs in a copy of the first caller's context, but for them all.
        if len(callers) > 1:
            charge_nobody()
        BUDGET.set(None)
        return await rows(self, keys)

    def usage(self) -> tuple[int, int, int]:
        """The idle connections, the busy ones, and the callers that wait for one."""
        idle = min(self.pool.get_idle_size() + len(self._warm), self.pool.get_size())
        return idle, self.pool.get_size() - idle, self._waiting

    async def acquire(self) -> Any:
        if self._probe:
            raise Outage(TimeoutError())
        allowance, inside = current_allowance(), _transaction.get()
        # A transaction that needs a second connection must not wait for its own first.
        own = allowance.semaphores if allowance and not (inside and inside.holds_connection) else ()
        taken: list[asyncio.Semaphore] = []
        try:
            try:
                for semaphore in (*own, self._permits):
                    if semaphore.locked():
                        await self._wait_for(semaphore)
                    else:
                        await semaphore.acquire()
                    taken.append(semaphore)
                connection = await self._free_connection()
            except BaseException:
                for semaphore in taken:
                    semaphore.release()
                raise
            self._charged[id(connection)] = own
            return connection
        except (*_OUTAGES, asyncpg.PostgresError) as error:  # Such as a refused login.
            raise Outage(error) from error

    async def _wait_for(self, semaphore: asyncio.Semaphore) -> None:
        self._waiting += 1
        try:
            async with asyncio.timeout(self._wait_seconds):
                await semaphore.acquire()
        finally:
            self._waiting -= 1

    async def _free_connection(self) -> Any:
        while True:
            try:
                connection: Any = (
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
        own = self._charged.pop(id(connection))
        try:
            if sound and not self._closing:
                self._warm.append(connection)
            else:
                with suppress(*_OUTAGES, asyncpg.InterfaceError):  # The pool has closed it then.
                    await self.pool.release(connection)
        finally:
            self._permits.release()
            for semaphore in own:
                semaphore.release()

    async def run(
        self, connection: Any, sql: str, args: tuple[Any, ...], row: Any = None, script: str = ""
    ) -> list[Any]:
        """One round trip. A `script` is sent in place of `sql`: unprepared, and for no columns."""
        self.statements += 1
        try:
            with self.span(sql):
                if script:
                    rows: list[Any] = [()] * await self._execute(connection, script)
                elif not _many_keys(args):
                    with connection.received:
                        rows = await connection.fetch(sql, *args, record_class=row)
                else:
                    # A kept plan may date from when the table was small, and scan it for each key.
                    with connection.received:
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

    async def _execute(self, connection: Any, script: str) -> bool:
        """Whether its last statement gave one row, which a script tells by its status alone.

        Now and then, a transaction's first round trip also asks whether anyone watches.
        """
        if not (script.startswith("BEGIN") and self.audience.worth_asking):
            return bool(await connection.execute(script) == "SELECT 1")
        # One count then holds both answers: a row for a refused lock, and two for a watcher.
        joint = " UNION ALL" if is_attempt(script) else ";"
        both = f"{script}{joint} SELECT FROM (VALUES (1), (2)) twice WHERE EXISTS ({WATCHED})"
        asked_at = monotonic()
        watched, refused = divmod(int((await connection.execute(both)).split()[-1]), 2)
        self.audience.hear(f"SELECT {watched}", asked_at)
        return bool(refused)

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


class _Claim(NamedTuple):
    name: str
    sql: str
    args: tuple[Any, ...]
    rows: list[Any]


class Transaction:
    """Takes a connection at its first statement, so slow work before that holds none.

    Each statement has a snapshot of its own. So until the transaction writes, or reads under a
    lock, it can give its connection back and begin again later, and nobody can tell.
    """

    def __init__(self, database: Database) -> None:
        self.after_commit: list[Callable[[], Awaitable[None]]] = []
        self.batches = database.batches
        self.effects = database.effects
        self._database = database
        self._connection: Any = None
        self._opening = "BEGIN"
        """The commands that must precede the next statement."""
        self._reopening = "BEGIN"
        """The same after it has been suspended."""
        self._pinned = False
        """Whether it has done something that it would lose with its connection."""
        self._locks: list[Lock] = []
        self._claim: _Claim | None = None
        self._outer: Transaction | None = None
        self._deferred = Deferred(database.effects)
        self._journal = Journal()
        self._ended = False
        self._failure: BaseException | None = None
        # Sibling fields resolve together, and a connection runs one statement at a time.
        self._turn = asyncio.Lock()

    @property
    def holds_connection(self) -> bool:
        """Also true if a transaction around it does."""
        return self._connection is not None or bool(self._outer and self._outer.holds_connection)

    async def __aenter__(self) -> "Transaction":
        self._outer = _transaction.get()
        _transaction.set(self)
        return self

    async def __aexit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        _transaction.set(self._outer)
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
            self._pinned = self._pinned or bool(self._locks or self.effects.changed(sql))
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
        self._pinned = True
        self._deferred.add(write, args)
        _report(self.effects.changed(write.sql), write.columns)

    async def lock(self, kind: LockSql, key: UUID | str, admit: Admit | None = None) -> None:
        """If another has the lock, this waits with no connection, unless it is pinned."""
        async with self._turn:
            await self._flush()
            sql = kind.take if self._pinned else kind.attempt
            try:
                if self._opening and isinstance(key, UUID):
                    found = await self._send(sql, (), script=with_key(sql, key))
                else:
                    found = await self._send(sql, (key,))
                self._locks.append((kind, key))
                if found and sql is kind.attempt:
                    await self._wait_for(kind, key, admit)
            finally:
                _report(EVERYTHING)

    async def claim(self, name: str, sql: str, *args: Any) -> list[Any]:
        """As its first step: takes a lock and reads under it, and can still be suspended.

        It then does both again before it goes on, and raises `Superseded` if the rows differ.
        """
        await self.lock(BY_TEXT, name)
        async with self._turn:
            rows = await self._send(sql, args)
            self._claim = _Claim(name, sql, args, rows)
            self._locks.pop()
        return rows

    async def suspend(self) -> bool:
        async with self._turn:
            if not (self._pinned or self._locks or self._failure):
                await self._let_go()
            return not self.holds_connection

    async def _wait_for(self, kind: LockSql, key: UUID | str, admit: Admit | None) -> None:
        """Gives up its other locks too, and takes them all again in their order."""
        database = self._database

        async def try_again(*, look_first: bool) -> bool:
            if look_first and await database.fetch(BY_TEXT.attempt, name):
                return False
            try:
                await self._send(kind.take, (), script=briefly_queued(self._locks))
            except asyncpg.LockNotAvailableError:
                self._failure = None
                await self._let_go()
                return False
            return True

        try:
            await self._let_go()
            try:
                if kind in (BY_ID, BY_TEXT):
                    name = str(key)
                else:
                    name = str(await (admit() if admit else fetch_value(database, kind.name, key)))
            except ApiError:
                if self._claim:  # The refusal may be the effect of this request's own twin.
                    await self._connect()
                raise
            await database.lock_queues.wait(name, try_again)
        except TimeoutError as error:
            self._failure = Outage(asyncpg.QueryCanceledError())
            raise self._failure from error
        except BaseException as error:  # It must not go on without its locks.
            self._failure = error if isinstance(error, Exception) else Outage(error)
            raise

    async def _let_go(self) -> None:
        self._opening = self._reopening
        await self._finish("ROLLBACK")

    async def look_up(self, rows: Lookup, key: Any) -> Any:
        return (await rows(self, [key]))[0]

    @asynccontextmanager
    async def attempt(self, *expected: type[Exception]) -> AsyncIterator[None]:
        """Undoes only the block's writes if it raises one of `expected`."""
        callbacks = len(self.after_commit)
        async with self._turn:
            await self._flush()
            self._opening += "; SAVEPOINT attempt" if self._opening else "SAVEPOINT attempt"
            self._reopening += "; SAVEPOINT attempt"
            self._pinned |= bool(self._locks)  # Taken again, they would come after the savepoint.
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
        """The caller holds the turn. A script shares its round trip with BEGIN or SAVEPOINT."""
        try:
            if self._connection is None:
                await self._connect()
            if opening := self._opening:
                self._opening = ""
                if script:
                    sql, script = f"{opening}; {sql}", f"{opening}; {script}"
                else:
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

    async def _connect(self) -> None:
        connection = self._connection = await self._database.acquire()
        if claim := self._claim:
            # A rollback to the savepoint must not release this lock, so it comes first.
            _, _, self._opening = self._opening.partition("; ")
            sql = f"BEGIN; {BY_TEXT.take}"
            await self._database.run(connection, sql, (), script=with_key(sql, claim.name))
            if await self._database.run(connection, claim.sql, claim.args) != claim.rows:
                raise Superseded

    async def _end(self, command: str) -> None:
        async with self._turn:
            if command == "COMMIT":
                # This raises an earlier failure, which Postgres would answer with a quiet rollback.
                await self._flush()
            self._ended = True
            await self._finish(command)

    async def _finish(self, command: str) -> None:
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
