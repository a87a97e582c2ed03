"""Brings a database up to date. Safe to run from several processes at once."""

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

from core.errors import SetupError
from datasources.connections import connect

if TYPE_CHECKING:
    from alembic.config import Config

_OLDEST_POSTGRES = 15


@dataclass(frozen=True)
class Migration:
    """One transaction, which no other process migrates beside."""

    _connection: AsyncConnection
    db: "asyncpg.Connection[Any]"

    async def upgrade(self, revision: str = "head") -> None:
        # Alembic would stay in the worker's memory, so it loads only when there is work for it.
        if await revision_of(self.db) != revisions()[-1]:
            await self._connection.run_sync(_upgrade, revision)
        queue = Queries(AsyncpgDriver(self.db))
        if not await queue.schema_is_installed():
            await queue.install()


def _upgrade(connection: Connection, revision: str) -> None:
    from alembic import command
    from alembic.util import CommandError

    try:
        command.upgrade(config(connection), revision)
    except CommandError as error:
        raise SetupError(f"the database was written by a newer Moim: {error}") from error


async def migrate(url: str) -> None:
    async with migrating(url) as migration:
        await migration.upgrade()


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


def revisions() -> list[str]:
    """Those that this release knows, oldest first."""
    return sorted(path.name[:4] for path in Path(__file__).parent.glob("versions/[0-9]*.py"))


async def revision_of(db: "asyncpg.Connection[Any]") -> str | None:
    """None if Moim has never used the database."""
    if await db.fetchval("SELECT to_regclass('alembic_version') IS NULL"):
        return None
    revision: str | None = await db.fetchval("SELECT version_num FROM alembic_version")
    return revision


def engine(url: str) -> AsyncEngine:
    # asyncpg reads the URL itself, so that it means the same here as in the pool.
    return create_async_engine(
        "postgresql+asyncpg://", async_creator=lambda: connect(url), poolclass=NullPool
    )


def config(connection: Connection) -> "Config":
    from alembic.config import Config

    settings = Config(attributes={"connection": connection})
    settings.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    settings.set_main_option("path_separator", "os")
    return settings


def check_server(db: "asyncpg.Connection[Any]") -> None:
    if db.get_server_version().major < _OLDEST_POSTGRES:
        raise SetupError(f"Moim needs Postgres {_OLDEST_POSTGRES} or newer")
    if db.get_settings().server_encoding != "UTF8":
        raise SetupError("the database must be created with ENCODING 'UTF8'")
