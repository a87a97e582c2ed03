import asyncio
import secrets
from contextlib import asynccontextmanager

import asyncpg

OPEN = set()
"""The `Database` of each worker that runs in this process."""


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


@asynccontextmanager
async def holding_table(url, table):
    """Holds up every statement on the table. Gives a function that counts those held up."""
    connection = await asyncpg.connect(url)
    blocked = f"SELECT count(*) FROM pg_locks WHERE relation = '{table}'::regclass AND NOT granted"
    try:
        await connection.execute(f"BEGIN; LOCK {table}")
        yield lambda: connection.fetchval(blocked)
    finally:
        await connection.close()


async def until_waiting(database, tasks):
    """Returns once each of the tasks has ended, or waits for a lock or for a connection."""
    # One of those in a worker's own queue may be in Postgres's too.
    blocked = """SELECT FROM pg_stat_activity
        WHERE wait_event_type = 'Lock' AND query NOT LIKE '%lock_timeout%'"""
    while True:
        waiting = len(await database.fetch(blocked))
        waiting += sum(one.lock_queues.waiting + one.usage()[2] for one in OPEN)
        if waiting >= sum(not task.done() for task in tasks):
            return
        await asyncio.sleep(0.005)
