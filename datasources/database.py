"""Runs statements on Postgres: each on its own, or in a transaction."""

import asyncio
from collections import defaultdict
from collections.abc import (
    AsyncIterator,
    Callable,
    Hashable,
    Sequence,
)
from contextlib import (
    AbstractContextManager,
    asynccontextmanager,
    nullcontext,
    suppress,
)
from functools import partial
from time import monotonic
from typing import Any

import asyncpg

from core.batching import Batcher
from core.errors import SetupError
from core.tasks import stop_all
from datasources.byte_budget import BUDGET
from datasources.changes import INSTALLED, WATCHED, Audience, Journal
from datasources.connections import CONNECT_SECONDS, connect, open_pool
from datasources.deferred import Write
from datasources.disk import POSTGRES, FullDiskLog
from datasources.effects import CATALOG, Effects
from datasources.fairness import charge_nobody, current_allowance
from datasources.locks import (
    LockQueues,
    is_attempt,
)
from datasources.sessions import (
    Lookup,
    Outage,
    Session,
    fetch_value,
    report_changes,
    report_changes_to,
)
from datasources.transactions import Transaction, current_transaction, lock, lock_those_free
from datasources.watchdog import Watchdog

__all__ = [
    "Database",
    "Lookup",
    "Outage",
    "Session",
    "Transaction",
    "fetch_value",
    "lock",
    "lock_those_free",
    "report_changes_to",
]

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
_OWN_QUEUE_PATIENCE = 4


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
            report_changes(changed)  # One whose answer was lost may have had effect.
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
        allowance, inside = current_allowance(), current_transaction.get()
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
                if self._probe:  # Postgres went silent during the wait.
                    raise TimeoutError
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
        # A whole school may be one caller, and its own queue holds up nobody else.
        patience = 1 if semaphore is self._permits else _OWN_QUEUE_PATIENCE
        self._waiting += 1
        try:
            async with asyncio.timeout(patience * self._wait_seconds):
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
                    with _received(connection):
                        rows = await connection.fetch(sql, *args, record_class=row)
                else:
                    # A kept plan may date from when the table was small, and scan it for each key.
                    with _received(connection):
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

    def transaction(self) -> Transaction:
        """For `async with`. Commits when the block ends, and rolls back if it raises."""
        return Transaction(self)


def _received(connection: Any) -> AbstractContextManager[None]:
    """A lost connection has no attributes left. Its next statement says that it is lost."""
    return getattr(connection, "received", None) or nullcontext()


def _many_keys(args: tuple[Any, ...]) -> bool:
    return any(len(one) > _MANY_KEYS for one in args if type(one) in (list, tuple))
