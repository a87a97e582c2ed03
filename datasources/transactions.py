"""A transaction, and the locks that it takes."""

import asyncio
from collections.abc import (
    AsyncIterator,
    Awaitable,
    Callable,
    Sequence,
)
from contextlib import (
    asynccontextmanager,
    suppress,
)
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NamedTuple
from uuid import UUID

import asyncpg

from core.errors import ApiError
from datasources.changes import Journal
from datasources.deferred import Deferred, Write
from datasources.effects import EVERYTHING
from datasources.locks import (
    BY_ID,
    BY_TEXT,
    Admit,
    Lock,
    LockSql,
    briefly_queued,
    with_key,
)
from datasources.sessions import (
    Lookup,
    Outage,
    Session,
    fetch_value,
    report_changes,
)

if TYPE_CHECKING:
    from datasources.database import Database

current_transaction: ContextVar["Transaction | None"] = ContextVar("transaction", default=None)


async def suspend_transaction() -> bool:
    """Before a long wait: gives back this task's connection. False if it has to be kept."""
    transaction = current_transaction.get()
    return transaction is None or await transaction.suspend()


class Superseded(Exception):
    """What a transaction had claimed changed while it was suspended. It has written nothing."""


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

    def __init__(self, database: "Database") -> None:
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
        self._outer = current_transaction.get()
        current_transaction.set(self)
        return self

    async def __aexit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        current_transaction.set(self._outer)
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
                report_changes(self.effects.changed(sql))

    async def defer(self, write: Write, *args: Any) -> None:
        self._require_open()
        self._pinned = True
        self._deferred.add(write, args)
        report_changes(self.effects.changed(write.sql), write.columns)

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
                report_changes(EVERYTHING)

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
                report_changes(EVERYTHING, spared=self if sound and command == "COMMIT" else None)
                await self._database.release(connection, sound)
