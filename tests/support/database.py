import secrets

import asyncpg


async def execute(url, *statements):
    connection = await asyncpg.connect(url)
    try:
        for statement in statements:
            await connection.execute(statement)
    finally:
        await connection.close()


async def trade_durability_for_speed(url):
    await execute(url, "ALTER SYSTEM SET fsync = off", "SELECT pg_reload_conf()")


async def empty_database(url):
    """The URL of a new database, not yet migrated, on the same server."""
    name = f"test_{secrets.token_hex(6)}"
    await execute(url, f"CREATE DATABASE {name}")
    return url.replace("/postgres?", f"/{name}?")
