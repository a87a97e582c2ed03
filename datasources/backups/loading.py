"""Copies the rows of a backup into a database that Moim has never used."""

from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager
from typing import BinaryIO, cast
from zipfile import ZipFile

from core.areas import Areas
from core.errors import SetupError
from datasources.backups import catalog
from datasources.backups.archive import Snapshot
from datasources.backups.catalog import QUEUE, Connection, quoted
from datasources.migrations import BUILT_IN, Migration, histories_of, revision_of


async def load_rows(
    migration: Migration, archive: ZipFile, snapshot: Snapshot, areas: Areas
) -> list[str]:
    """Builds the tables as they were then, fills them, and migrates. Returns the tables filled."""
    db = migration.db
    if snapshot.revision not in BUILT_IN.revisions():
        raise SetupError("the backup was made by a newer Moim; upgrade this one")
    histories = histories_of(areas)
    for name, revision in snapshot.areas.items():
        if name not in histories:
            raise SetupError(
                f"the backup holds data of the area {name}; add its package to MOIM_EXTRA_AREAS,"
                f" or pass --without-area {name} to leave that data out"
            )
        if revision not in histories[name].revisions():
            raise SetupError(f"the backup was made with a newer {name}; upgrade its package")
    if await revision_of(db) is not None:
        raise SetupError(
            "Moim has used this database, and a restore never overwrites;"
            " give a new --data folder, or an empty database in MOIM_DATABASE_URL"
        )
    await db.execute(catalog.SAME_TEXT_EVERYWHERE)
    others, other_sequences = await catalog.columns(db), await catalog.sequences(db)
    await migration.upgrade(BUILT_IN, snapshot.revision)
    for name, history in histories.items():
        if name in snapshot.areas:
            await migration.upgrade(history, snapshot.areas[name])
    ours = {
        name: kinds for name, kinds in (await catalog.columns(db)).items() if name not in others
    }
    for table, kinds in ours.items():
        if odd := kinds.items() ^ snapshot.columns.get(table, {}).items():
            raise SetupError(
                f"the backup and migration {snapshot.revision} differ in {table}.{min(odd)[0]}"
            )
    async with unguarded(db, ours):
        # Migrations add starter rows, which the backup has as they were edited.
        await db.execute(f"TRUNCATE {', '.join(map(quoted, ours))}")
        for table in (*ours, QUEUE):
            await _load(db, archive, snapshot, table)
    for name in (await catalog.sequences(db)).keys() - other_sequences.keys():
        if last := snapshot.sequences.get(name):
            await db.execute("SELECT setval($1::text::regclass, $2)", quoted(name), last)
    await db.execute(f"ANALYZE {', '.join(map(quoted, ours))}")
    await migration.upgrade_all(areas)
    return [*ours, QUEUE]


async def _load(db: Connection, archive: ZipFile, snapshot: Snapshot, table: str) -> None:
    with archive.open(f"tables/{table}") as entry:
        status = await db.copy_to_table(
            table, source=cast(BinaryIO, entry), columns=list(snapshot.columns[table])
        )
    if int(status.split()[-1]) != snapshot.rows.get(table):
        raise SetupError(f"the backup is damaged: {table} has the wrong number of rows")


@asynccontextmanager
async def unguarded(db: Connection, tables: Collection[str]) -> AsyncIterator[None]:
    """Takes off triggers and foreign keys, which form cycles. It needs no superuser.

    Putting a key back checks every row.
    """
    names = list(map(quoted, tables))
    keys = await db.fetch(
        "SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid)"
        " FROM pg_constraint WHERE contype = 'f' AND conrelid = ANY($1::text[]::regclass[])"
        " ORDER BY oid",
        names,
    )
    off = [f"ALTER TABLE {table} DROP CONSTRAINT {key}" for table, key, _ in keys]
    on = [f"ALTER TABLE {table} ADD CONSTRAINT {key} {rule}" for table, key, rule in keys]
    await db.execute(";".join(off + [f"ALTER TABLE {one} DISABLE TRIGGER USER" for one in names]))
    yield
    await db.execute(";".join(on + [f"ALTER TABLE {one} ENABLE TRIGGER USER" for one in names]))
