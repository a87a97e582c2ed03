"""Takes a demo's original tables through the migrations that the demo itself has had since."""

from core.areas import Areas
from datasources.backups import catalog
from datasources.backups.catalog import quoted
from datasources.backups.loading import unguarded
from datasources.migrations import BUILT_IN, area_revisions, histories_of, migrating, revision_of
from datasources.snapshots import ORIGINAL, copy_tables, has_original, same_version

_SCRATCH = "demo_upgrade"


async def upgrade_original(url: str, areas: Areas) -> None:
    """Builds the old tables in a schema of their own, fills and migrates them, and copies them."""
    async with migrating(url) as migration:
        db, histories = migration.db, histories_of(areas)
        if not await has_original(db) or await same_version(db):
            return
        revision, others = (
            await revision_of(db, schema=ORIGINAL),
            await area_revisions(db, ORIGINAL),
        )
        if others.keys() - histories.keys():
            return  # Without an area's package, its tables cannot be built.
        await db.execute(f"CREATE SCHEMA {_SCRATCH}; SET LOCAL search_path = {_SCRATCH}")
        await migration.upgrade(BUILT_IN, revision)
        for name, history in histories.items():
            if name in others:
                await migration.upgrade(history, others[name])
        kept = await db.fetch("SELECT tablename FROM pg_tables WHERE schemaname = $1", ORIGINAL)
        names = (await catalog.columns(db)).keys() & {row[0] for row in kept}
        tables = list(map(quoted, names))
        async with unguarded(db, names):
            await db.execute(f"TRUNCATE {', '.join(tables)}")
            for table in tables:
                await db.execute(f"INSERT INTO {table} TABLE {ORIGINAL}.{table}")
        await migration.upgrade_all(areas)
        await copy_tables(db, _SCRATCH, but=catalog.QUEUE)
        await db.execute(f"DROP SCHEMA {_SCRATCH} CASCADE")
