import asyncio
import secrets
from contextlib import asynccontextmanager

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


async def dump(database):
    """Every row of every table as text, in which a bytea shows as hex."""
    tables = await database.fetch("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
    rows = [await database.fetch(f'SELECT t::text FROM "{name}" t') for (name,) in tables]
    return "\n".join(text for table in rows for (text,) in table)


@asynccontextmanager
async def holding_lock(url, key):
    """Holds the lock that mutations take on a group, as a slow transaction would."""
    connection = await asyncpg.connect(url)
    try:
        await connection.execute("SELECT pg_advisory_lock(hashtextextended($1, 0))", str(key))
        yield
    finally:
        await connection.close()


async def until_waiting(database, tasks):
    """Returns once each of the tasks has ended or waits for a lock."""
    waiting = "SELECT FROM pg_locks WHERE NOT granted"
    while len(await database.fetch(waiting)) < sum(not task.done() for task in tasks):
        await asyncio.sleep(0.005)
