"""What a pooler such as PgBouncer does to Moim's connections."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack

import asyncpg

from core.findings import Finding
from core.settings import Settings
from datasources.connections import connect
from datasources.postgres_url import read_url

SEE_DOCS = "See PgBouncer in docs/operations.md."
UNPREPARED = (asyncpg.DuplicatePreparedStatementError, asyncpg.InvalidSQLStatementNameError)
LOSES_STATEMENTS = Finding(
    "fail",
    "postgres",
    "a pooler in transaction mode loses prepared statements",
    f"Set its max_prepared_statements, or use session mode. {SEE_DOCS}",
)
_SECONDS = 10


async def check_pooling(settings: Settings) -> AsyncIterator[Finding]:
    url = str(settings.database_url)
    try:
        async with asyncio.timeout(_SECONDS):
            shared = await _shares_sessions(url)
            missing = await _missing_from_role(url) if shared or read_url(url).pooled else []
    except UNPREPARED:
        yield LOSES_STATEMENTS
    except TimeoutError:
        advice = f"Raise the pooler's default_pool_size. {SEE_DOCS}"
        yield Finding("fail", "postgres", "two connections cannot work at once", advice)
    else:
        if missing:
            fact = f"Moim's {', '.join(missing)} did not reach the server"
            yield Finding("warn", "postgres", fact, f"Set them on the role. {SEE_DOCS}")
        if shared and settings.jobs:
            fact = "the job runner cannot listen through a pooler in transaction mode"
            advice = "Set MOIM_JOBS=false here, and run `moim jobs` with a direct URL."
            yield Finding("fail", "postgres", fact, advice)


async def _shares_sessions(url: str) -> bool:
    """Such a pooler gives the second client the session that the first has just used."""
    sql = "SELECT pg_backend_pid()"
    async with AsyncExitStack() as stack:
        first = await connect(url)
        stack.callback(first.terminate)
        second = await connect(url)
        stack.callback(second.terminate)
        before = await first.fetchval(sql)
        await second.execute("BEGIN")
        taken, after = await second.fetchval(sql), await first.fetchval(sql)
        await second.execute("ROLLBACK")
    return bool(before == taken or before != after)


async def _missing_from_role(url: str) -> list[str]:
    """Where sessions are shared, only the role's own settings reach every one of them."""
    db = await connect(url)
    try:
        rows = await db.fetch(
            """
            SELECT name FROM pg_settings WHERE (name, reset_val) IN (('statement_timeout', '0'),
                ('idle_in_transaction_session_timeout', '0'),
                ('jit', 'on'), ('plan_cache_mode', 'auto'), ('random_page_cost', '4'))
            """
        )
    finally:
        db.terminate()
    return [name for (name,) in rows]
