"""Has Postgres prepare a statement, which finds a bad name or type without running anything."""

import asyncpg

from datasources.database import Database


class BadStatement(Exception):
    """Postgres's own words for what is wrong."""


async def result_types(database: Database, sql: str) -> list[str]:
    """The SQL type of each column that the statement gives."""
    connection = await database.acquire()
    try:
        return [column.type.name for column in (await connection.prepare(sql)).get_attributes()]
    except (
        asyncpg.SyntaxOrAccessError,
        asyncpg.DataError,
        asyncpg.FeatureNotSupportedError,
    ) as error:
        raise BadStatement(error.args[0]) from None
    finally:
        await database.release(connection, sound=False)
