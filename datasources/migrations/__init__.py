"""Brings a database up to date. Safe to run from several processes at once."""

from pathlib import Path
from typing import Any

import asyncpg
from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from pgqueuer import AsyncpgDriver, Queries
from sqlalchemy import Connection, NullPool
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.asyncio import AsyncEngine, create_async_engine

from core.errors import SetupError
from datasources.database import connect

_OLDEST_POSTGRES = 15


async def migrate(url: str) -> None:
    guard = await connect(url)
    try:
        _check_server(guard)
        await guard.execute("SELECT pg_advisory_lock(hashtextextended('moim migrations', 0))")
        async with engine(url).begin() as connection:
            await connection.run_sync(lambda sync: command.upgrade(config(sync), "head"))
        # The job queue owns its tables and their upgrades.
        queue = Queries(AsyncpgDriver(guard))
        await (queue.upgrade() if await queue.schema_is_installed() else queue.install())
    except CommandError as error:
        raise SetupError(f"the database was written by a newer Moim: {error}") from error
    except (DBAPIError, asyncpg.PostgresError) as error:
        raise SetupError(f"cannot migrate: {getattr(error, 'orig', error)}") from error
    finally:
        await guard.close()


def engine(url: str) -> AsyncEngine:
    # asyncpg reads the URL itself, so that it means the same here as in the pool.
    return create_async_engine(
        "postgresql+asyncpg://", async_creator=lambda: connect(url), poolclass=NullPool
    )


def config(connection: Connection) -> Config:
    settings = Config(attributes={"connection": connection})
    settings.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    settings.set_main_option("path_separator", "os")
    return settings


def _check_server(connection: "asyncpg.Connection[Any]") -> None:
    if connection.get_server_version().major < _OLDEST_POSTGRES:
        raise SetupError(f"Moim needs Postgres {_OLDEST_POSTGRES} or newer")
    if connection.get_settings().server_encoding != "UTF8":
        raise SetupError("the database must be created with ENCODING 'UTF8'")
