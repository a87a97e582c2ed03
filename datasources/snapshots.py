"""Copies of every table, from which a demo is put back."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from typing import Any

import asyncpg

from core.errors import SetupError
from datasources.connections import connect
from datasources.database import Session, fetch_value
from datasources.migrations import area_revisions, revision_of
from datasources.redis import Store

ORIGINAL = "demo_original"
_QUEUE = "pgqueuer"
# Streams only ever move forward, and the queue's other tables are its own bookkeeping.
_TABLES = r"""
    SELECT tablename FROM pg_tables WHERE schemaname = $1
    AND tablename NOT IN ('installation', 'streams', 'events') AND tablename NOT LIKE 'pgqueuer\_%'
"""
_DELETE_MATCHING = "for _, key in ipairs(redis.call('KEYS', KEYS[1])) do redis.call('DEL', key) end"
_LOCK_TRIES = 100
_UPGRADE = "start `moim serve --demo` on it once, with every area that it has had"


async def keep_original(db: Session) -> None:
    await db.fetch(f"CREATE SCHEMA {ORIGINAL}")
    await db.fetch(f"CREATE TABLE {ORIGINAL}.redis (prefix text)")
    await copy_tables(db, "public")


async def copy_tables(db: Any, schema: str, but: str = "") -> None:
    """Makes the tables of `schema` the original."""
    for (table,) in await db.fetch(_TABLES, schema):
        if table != but:
            await db.fetch(f'DROP TABLE IF EXISTS {ORIGINAL}."{table}"')
            await db.fetch(f'CREATE TABLE {ORIGINAL}."{table}" AS TABLE {schema}."{table}"')
    # The sweep spares what a foreign key points at. A reset could not bring a picture's bytes back.
    await db.fetch(f"ALTER TABLE {ORIGINAL}.files ADD FOREIGN KEY (id) REFERENCES public.files")


async def note_start(db: Session, token_digests: Sequence[bytes], redis_prefix: str) -> None:
    """Keeps what may differ from one start to the next, so that a reset needs no secret."""
    if await has_original(db):
        await db.fetch(f"DELETE FROM {ORIGINAL}.redis")
        await db.fetch(f"INSERT INTO {ORIGINAL}.redis VALUES ($1)", redis_prefix)
        if await same_version(db):
            await db.fetch(
                f"INSERT INTO {ORIGINAL}.access_tokens SELECT * FROM access_tokens"
                f" WHERE digest = ANY($1) AND id NOT IN (SELECT id FROM {ORIGINAL}.access_tokens)",
                token_digests,
            )


async def has_original(db: Any) -> bool:
    return bool(await fetch_value(db, "SELECT to_regnamespace($1) IS NOT NULL", ORIGINAL))


async def same_version(db: Any) -> bool:
    now, then = [
        (await revision_of(db, schema=schema), await area_revisions(db, schema))
        for schema in ("public", ORIGINAL)
    ]
    return now == then


class Snapshots:
    """A demo's database. Copies other than the original last as long as this connection."""

    def __init__(self, connection: Any, tables: list[str], store: Store) -> None:
        self._connection = connection
        self._tables = tables
        self._store = store
        self._last: tuple[str, dict[str, Any]] = ("", {})
        """The copy that the tables were last equal to, and their marks at that moment."""

    @classmethod
    @asynccontextmanager
    async def open(cls, database_url: str, redis_url: str) -> AsyncIterator["Snapshots"]:
        connection = await connect(database_url)
        try:
            if not await has_original(connection):
                raise SetupError("this database is not a demo, so nothing was changed")
            if not await same_version(connection):
                raise SetupError(
                    f"this demo was made by an older Moim, or with other areas; {_UPGRADE}"
                )
            tables = [row[0] for row in await connection.fetch(_TABLES, "public")]
            prefix = await connection.fetchval(f"TABLE {ORIGINAL}.redis")
            async with Store.open(redis_url, prefix) as store:
                yield cls(connection, tables, store)
        finally:
            await connection.close()

    async def keep(self, copy: str) -> None:
        async with self._connection.transaction(isolation="repeatable_read"):
            await self._connection.execute(
                ";".join(f'CREATE TABLE {_place(copy, t)} AS TABLE "{t}"' for t in self._tables)
            )
            self._last = (copy, await self._marks())

    async def restore(self, copy: str, *, jobs: bool = True) -> None:
        """Makes the tables equal to a copy, in one transaction. Without `jobs`, none is queued."""
        for _ in range(_LOCK_TRIES):
            with suppress(asyncpg.LockNotAvailableError):
                async with self._connection.transaction():
                    self._last = (copy, await self._restore(copy, jobs))
                return
            await asyncio.sleep(0.05)
        raise SetupError("the demo is too busy to be put back; try again")

    async def forget(self) -> None:
        """Empties rates and caches, and expires every cursor, so that clients query again."""
        await self._connection.execute(
            "UPDATE streams SET head = head + 1, pruned_through = head + 1;"
            " DELETE FROM events e USING streams s"
            " WHERE s.id = e.stream_id AND e.position <= s.pruned_through"
        )
        await self._store.run(_DELETE_MATCHING, "*")

    async def forget_rates(self) -> None:
        await self._connection.execute("DELETE FROM lockouts")
        await self._store.run(_DELETE_MATCHING, "rate:*")

    async def _restore(self, copy: str, jobs: bool) -> dict[str, Any]:
        execute = self._connection.execute
        try:  # Turns off foreign keys and the audit log's guard, for this transaction only.
            await execute("SET LOCAL session_replication_role = replica")
        except asyncpg.InsufficientPrivilegeError:
            needed = "GRANT SET ON PARAMETER session_replication_role"
            raise SetupError(f"putting a demo back needs a superuser, or {needed}") from None
        # Giving up early lets a mutation that holds one table and wants another finish.
        names = ", ".join(f'"{table}"' for table in self._tables)
        await execute(f"SET LOCAL lock_timeout = 200; LOCK {names} IN EXCLUSIVE MODE")
        known, now = self._last[1] if self._last[0] == copy else {}, await self._marks()
        changed = [table for table in self._tables if known.get(table) != now[table]]
        for table in changed:
            refill = f'INSERT INTO "{table}" TABLE {_place(copy, table)}'
            await execute(f'DELETE FROM "{table}"; {refill if jobs or table != _QUEUE else ""}')
        if jobs:  # The queue's own trigger wakes the job runner.
            await execute("SET LOCAL session_replication_role = DEFAULT")
            await execute(f"UPDATE {_QUEUE} SET priority = priority")
        return now | await self._marks(changed)

    async def _marks(self, tables: Sequence[str] | None = None) -> dict[str, Any]:
        """Any write changes a table's count of rows, or the transaction that wrote one."""
        parts = [
            f"SELECT '{table}', count(*), sum(xmin::text::bigint) FROM \"{table}\""
            for table in (self._tables if tables is None else tables)
        ]
        rows = await self._connection.fetch(" UNION ALL ".join(parts)) if parts else []
        return {table: tuple(mark) for table, *mark in rows}


def _place(copy: str, table: str) -> str:
    return f'{copy}."{table}"' if copy == ORIGINAL else f'pg_temp."{copy}_{table}"'
