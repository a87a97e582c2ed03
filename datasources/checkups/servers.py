"""Postgres, its migrations, the job runner and Redis."""

from collections.abc import AsyncIterator
from datetime import timedelta
from typing import Any

import asyncpg

from core.errors import SetupError
from core.findings import Finding
from core.settings import Settings
from datasources import redis
from datasources.checkups import pooler
from datasources.connections import connect
from datasources.database import Session, fetch_value
from datasources.jobs import QUICK_RETRIES
from datasources.metrics import takes_writes
from datasources.migrations import BUILT_IN, check_server, revision_of

_OLDEST_REDIS = 7
_LATE = timedelta(minutes=10)


async def check_postgres(settings: Settings) -> AsyncIterator[Finding]:
    try:
        db = await connect(str(settings.database_url))
    except SetupError as error:
        advice = "Check MOIM_DATABASE_URL, and that the server runs."
        yield Finding("fail", "postgres", str(error), advice)
        return
    try:
        check_server(db)
        version, most, fsync, may_create = await db.fetchrow(  # type: ignore[misc]
            "SELECT split_part(current_setting('server_version'), ' ', 1),"
            " current_setting('max_connections')::int, current_setting('fsync')::bool,"
            " has_schema_privilege(current_schema(), 'CREATE')"
        )
        revision = await revision_of(db)
        stuck = await _why_no_writes(db)
    except SetupError as error:
        yield Finding("fail", "postgres", str(error), "Point MOIM_DATABASE_URL at another.")
        return
    except pooler.UNPREPARED:
        yield pooler.LOSES_STATEMENTS
        return
    except (asyncpg.PostgresError, asyncpg.InterfaceError) as error:
        advice = "Check that Postgres runs behind any pooler, and the rights of the URL's user."
        yield Finding("fail", "postgres", str(error), advice)
        return
    finally:
        await db.close()
    if stuck:
        yield stuck
        return
    # The job runner has a pool too. Each process has one more connection, for lockouts or tasks.
    needed = (settings.pool_size + 1) * (settings.workers + settings.jobs)
    fact = f"version {version}; this server takes up to {needed} of its {most} connections"
    if needed < most:
        yield Finding("ok", "postgres", fact)
    else:
        yield Finding("warn", "postgres", fact, "Lower MOIM_POOL_SIZE or raise max_connections.")
    if not fsync:
        yield Finding("warn", "postgres", "fsync is off", "Turn it on, or a crash loses writes.")
    known = BUILT_IN.revisions()
    if revision == known[-1]:
        yield Finding("ok", "migrations", f"up to date at {revision}")
    elif revision is not None and revision not in known:
        fact = f"a newer Moim has migrated the database to {revision}"
        yield Finding("fail", "migrations", fact, "Upgrade Moim, or restore an older backup.")
    elif not may_create:
        advice = "Make the user of MOIM_DATABASE_URL the database's owner."
        yield Finding("fail", "migrations", "the user may not create tables", advice)
    elif revision is None:
        advice = "Run `moim migrate`, or `moim restore FILE`."
        yield Finding("warn", "migrations", "the database is empty", advice)
    else:
        fact = f"at {revision}, while this release has {known[-1]}"
        yield Finding("warn", "migrations", fact, "Run `moim backup FILE`, then `moim migrate`.")


async def _why_no_writes(db: Any) -> Finding | None:
    if not await takes_writes(db):
        advice = "Point MOIM_DATABASE_URL at the primary, or list every host in it."
        return Finding("fail", "postgres", "the server is read-only", advice)
    if await db.fetchval(
        "SELECT current_setting('synchronous_standby_names') <> ''"
        " AND current_setting('synchronous_commit') NOT IN ('off', 'local')"
        " AND NOT EXISTS (SELECT FROM pg_stat_replication)"
    ):
        fact = "commits wait for a synchronous standby, and none is connected"
        return Finding("fail", "postgres", fact, "Start one, or empty synchronous_standby_names.")
    return None


async def check_jobs(db: Session) -> AsyncIterator[Finding]:
    stopped = await fetch_value(
        db,
        "SELECT coalesce(max(updated) < now() - $1::interval, true) FROM pgqueuer_schedules",
        _LATE,
    )
    overdue = await fetch_value(
        db,
        "SELECT count(*) FROM pgqueuer"
        " WHERE status = 'queued' AND execute_after < now() - $1::interval",
        _LATE,
    )
    for name, count, failed in await db.fetch(
        "SELECT entrypoint, count(*), status = 'failed' FROM pgqueuer"
        " WHERE attempts > $1 OR status = 'failed' GROUP BY 1, 3 ORDER BY 1, 3",
        QUICK_RETRIES,
    ):
        fact = f"{count:,} of the {name} tasks {'have failed' if failed else 'keep failing'}"
        advice = f"Mend the cause, then run `moim tasks retry {name}`."
        yield Finding("warn", "jobs", fact, advice if failed else "Read the job runner's log.")
    advice = "Run `moim serve` with its jobs, or `moim jobs`."
    if stopped:
        yield Finding("warn", "jobs", "no job runner has worked in the last 10 minutes", advice)
    elif overdue:
        fact = f"{overdue:,} of the tasks have waited for over 10 minutes"
        yield Finding("warn", "jobs", fact, "Read the job runner's log, or add a `moim jobs`.")
    else:
        yield Finding("ok", "jobs", "a job runner has worked in the last 10 minutes")


async def check_redis(settings: Settings) -> AsyncIterator[Finding]:
    url = str(settings.redis_url)
    try:
        info = await redis.check_redis(url)
    except SetupError as error:
        advice = "Check MOIM_REDIS_URL, and that the server runs."
        yield Finding("fail", "redis", str(error), advice)
        return
    if not info:
        yield Finding("warn", "redis", "it refuses INFO", "Allow it, to have the version checked.")
        return
    version = str(info.get("valkey_version") or info["redis_version"])
    if int(version.partition(".")[0]) < _OLDEST_REDIS:
        yield Finding("fail", "redis", f"version {version}", f"Use {_OLDEST_REDIS} or newer.")
    elif refusal := await redis.refusal_of_writes(url):
        yield Finding("fail", "redis", f"it takes no writes: {refusal}", "Read Redis's log.")
    elif evicted := info.get("evicted_keys"):
        fact = f"it has evicted {evicted:,} keys, which resets rate limits and ends sign-ins"
        yield Finding("warn", "redis", fact, "Raise its maxmemory.")
    else:
        yield Finding("ok", "redis", f"version {version}")
