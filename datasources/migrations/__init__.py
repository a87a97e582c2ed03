"""Brings a database up to date. Safe to run from several processes at once."""

import re
from argparse import Namespace
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import asyncpg
from pgqueuer import AsyncpgDriver, Queries
from sqlalchemy import Connection, NullPool
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine, create_async_engine

from core.areas import Areas, load_areas
from core.errors import SetupError
from datasources.connections import connect
from datasources.database import fetch_value
from datasources.job_turns import index_callers

if TYPE_CHECKING:
    from alembic.config import Config

VERSION_TABLE = "alembic_version"
_OLDEST_POSTGRES = 15


@dataclass(frozen=True)
class History:
    """One line of migrations, with a version table of its own, so that lines never collide."""

    folder: Path
    area: str | None = None
    """None for the line that the built-in areas share."""

    @property
    def version_table(self) -> str:
        return f"{VERSION_TABLE}_{self.area}" if self.area else VERSION_TABLE

    def revisions(self) -> list[str]:
        """Oldest first. They are read from the files' names, which needs no Alembic."""
        names = sorted(path.name for path in self.folder.glob("[!_.]*.py"))
        if odd := [name for name in names if not re.match(r"[0-9]{4}_", name)]:
            raise SetupError(
                f"{self.folder / odd[0]} must be named after its revision: 0001_name.py"
            )
        return [name[:4] for name in names]


BUILT_IN = History(Path(__file__).with_name("versions"))


def histories_of(areas: Areas) -> dict[str, History]:
    """Those of the extra areas, by name."""
    return {a.name: History(Path(a.migrations), a.name) for a in areas.extra if a.migrations}


@dataclass(frozen=True)
class Migration:
    """One transaction, which no other process migrates beside."""

    _connection: AsyncConnection
    db: "asyncpg.Connection[Any]"

    async def upgrade(self, history: History = BUILT_IN, revision: str | None = None) -> None:
        """To `revision`, or else to the newest."""
        wanted = revision or max(history.revisions(), default=None)
        # Alembic would stay in the worker's memory, so it loads only when there is work for it.
        if (current := await revision_of(self.db, history)) != wanted:
            if current is not None and current not in history.revisions():
                writer = f"version of the area {history.area}" if history.area else "Moim"
                raise SetupError(
                    f"the database was written by a newer {writer}: it is at {current}"
                )
            await self._connection.run_sync(_upgrade, history, str(wanted))
        queue = Queries(AsyncpgDriver(self.db))
        if history.area:
            return
        if not await queue.schema_is_installed():
            await queue.install()
        await index_callers(self.db)

    async def upgrade_all(self, areas: Areas) -> None:
        for history in (BUILT_IN, *histories_of(areas).values()):
            await self.upgrade(history)


def _upgrade(connection: Connection, history: History, revision: str) -> None:
    from alembic import command
    from alembic.util import CommandError

    try:
        command.upgrade(config(connection, history), revision)
    except CommandError as error:
        raise SetupError(f"cannot run the migrations in {history.folder}: {error}") from error


async def migrate(url: str, areas: Areas | None = None) -> None:
    """Without `areas`, no extra area is migrated."""
    async with migrating(url) as migration:
        await migration.upgrade_all(areas or load_areas())


@asynccontextmanager
async def migrating(url: str, task: str = "migrate") -> AsyncIterator[Migration]:
    try:
        async with engine(url).connect() as connection:
            db: Any = (await connection.get_raw_connection()).driver_connection
            check_server(db)
            async with connection.begin():
                # A timeout set on the role is meant for requests.
                await connection.exec_driver_sql("SET LOCAL statement_timeout = 0")
                # A pooler could hand a session's lock to another client, but not this one.
                await db.execute(
                    "SELECT pg_advisory_xact_lock(hashtextextended('moim migrations', 0))"
                )
                yield Migration(connection, db)
            # The job queue owns its upgrades, which cannot run in a transaction.
            queue = Queries(AsyncpgDriver(db))
            if (await queue.plan_upgrade()).statements:
                await queue.upgrade()
    except (DBAPIError, asyncpg.PostgresError, asyncpg.InterfaceError) as error:
        raise SetupError(f"cannot {task}: {getattr(error, 'orig', error)}") from error


async def revision_of(db: Any, history: History = BUILT_IN, schema: str = "") -> str | None:
    """None if that line of migrations has never run in the database."""
    table = f"{schema}.{history.version_table}" if schema else history.version_table
    if await fetch_value(db, "SELECT to_regclass($1) IS NULL", table):
        return None
    revision: str | None = await fetch_value(db, f"SELECT version_num FROM {table}")
    return revision


async def area_revisions(db: Any, schema: str = "") -> dict[str, str]:
    """The revision of each extra area that was ever migrated here, loaded now or not."""
    rows = await db.fetch(
        "SELECT substring(tablename FROM $1) FROM pg_tables"
        " WHERE schemaname = coalesce(nullif($2, ''), current_schema()) AND tablename ~ $1",
        *(f"^{VERSION_TABLE}_([a-z0-9_]+)$", schema),
    )
    found = {name: await revision_of(db, History(Path(), name), schema) for (name,) in rows}
    return {name: revision for name, revision in sorted(found.items()) if revision}


def engine(url: str) -> AsyncEngine:
    # asyncpg reads the URL itself, so that it means the same here as in the pool.
    return create_async_engine(
        "postgresql+asyncpg://", async_creator=lambda: connect(url), poolclass=NullPool
    )


def config(connection: Connection | None, history: History = BUILT_IN, **options: Any) -> "Config":
    """`options` go to Alembic's `context.configure`."""
    from alembic.config import Config

    options |= {"connection": connection, "version_table": history.version_table}
    settings = Config(attributes={"options": options}, cmd_opts=Namespace(quiet=True))
    settings.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    settings.set_main_option("version_locations", str(history.folder).replace("%", "%%"))
    settings.set_main_option("path_separator", "newline")
    return settings


def check_server(db: "asyncpg.Connection[Any]") -> None:
    if db.get_server_version().major < _OLDEST_POSTGRES:
        raise SetupError(f"Moim needs Postgres {_OLDEST_POSTGRES} or newer")
    if db.get_settings().server_encoding != "UTF8":
        raise SetupError("the database must be created with ENCODING 'UTF8'")
