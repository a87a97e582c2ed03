"""Copies the rows out, as they are at one moment, while others go on writing.

Not with pg_dump, which cannot read a newer server than itself or write for an older one.
"""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from zipfile import ZipFile

import asyncpg

from core.errors import SetupError
from datasources.backups import catalog
from datasources.backups.archive import Snapshot
from datasources.backups.catalog import QUEUE, TASK_COLUMNS, Connection, quoted
from datasources.connections import connect
from datasources.migrations import area_revisions, revision_of
from datasources.stored_secrets import StoredSecret

# A task that is running may not finish, and every task may run twice.
_TASKS = f"""
    SELECT entrypoint, payload, priority, execute_after, 'queued' FROM {QUEUE}
    WHERE status IN ('queued', 'picked', 'failed') ORDER BY id
"""


@asynccontextmanager
async def one_moment(url: str) -> AsyncIterator[Connection]:
    db = await connect(url)
    try:
        if await revision_of(db) is None:
            raise SetupError("Moim has never used this database; check MOIM_DATABASE_URL")
        tables = ", ".join(map(quoted, await catalog.columns(db)))
        async with db.transaction(isolation="repeatable_read", readonly=True):
            await db.execute(catalog.SAME_TEXT_EVERYWHERE)
            # Before the first read, as a table that a migration rewrote would then look empty.
            await db.execute(f"LOCK TABLE {tables} IN ACCESS SHARE MODE")
            yield db
    except (asyncpg.PostgresError, asyncpg.InterfaceError) as error:
        raise SetupError(f"cannot back up: {error}") from error
    finally:
        db.terminate()


async def save_rows(db: Connection, archive: ZipFile) -> Snapshot:
    columns = await catalog.columns(db)
    queries = {
        table: f"SELECT {', '.join(map(quoted, names))} FROM ONLY {quoted(table)}"
        for table, names in columns.items()
    }
    rows = {
        table: await _save(db, archive, table, query)
        for table, query in (queries | {QUEUE: _TASKS}).items()
    }
    return Snapshot(
        revision=str(await revision_of(db)),
        areas=await area_revisions(db),
        columns=columns | {QUEUE: TASK_COLUMNS},
        rows=rows,
        sequences={name: last for name, last in (await catalog.sequences(db)).items() if last},
    )


async def secrets_in_use(db: Connection, secrets: Sequence[StoredSecret]) -> list[str]:
    """The settings without which something in this database cannot be opened."""
    uses = {
        "secret_key": "SELECT count(*) FILTER (WHERE name LIKE 'lasting key %')"
        " > count(*) FILTER (WHERE name = 'secret') FROM installation",
        **{secret.setting: secret.in_use for secret in secrets},
    }
    return [name for name, sql in uses.items() if await db.fetchval(sql)]


async def _save(db: Connection, archive: ZipFile, table: str, query: str) -> int:
    with archive.open(f"tables/{table}", "w", force_zip64=True) as entry:

        async def write(data: bytes) -> None:
            entry.write(data)

        return int((await db.copy_from_query(query, output=write)).split()[-1])
