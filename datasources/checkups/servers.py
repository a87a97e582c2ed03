"""Postgres, its migrations, the job runner and Redis."""

from collections.abc import AsyncIterator
from datetime import timedelta

import asyncpg
from redis import RedisError

from core.errors import SetupError
from core.findings import Finding
from core.settings import Settings
from datasources.checkups import pooler
from datasources.connections import connect
from datasources.database import Session, fetch_value
from datasources.migrations import BUILT_IN, check_server, revision_of
from datasources.redis import Store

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
    # The job runner has a pool too, and one more connection to listen on.
    needed = settings.pool_size * (settings.workers + settings.jobs) + settings.jobs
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
    advice = "Run `moim serve` with its jobs, or `moim jobs`."
    if stopped:
        yield Finding("warn", "jobs", "no job runner has worked in the last 10 minutes", advice)
    elif overdue:
        fact = f"{overdue:,} of the tasks have waited for over 10 minutes"
        yield Finding("warn", "jobs", fact, "Read the job runner's log, or add a `moim jobs`.")
    else:
        yield Finding("ok", "jobs", "a job runner has worked in the last 10 minutes")


async def check_redis(settings: Settings) -> AsyncIterator[Finding]:
    try:
        async with Store.open(str(settings.redis_url), "") as store:
            info = await store.client.info("server")
    except (RedisError, OSError, ValueError) as error:
        advice = "Check MOIM_REDIS_URL, and that the server runs."
        yield Finding("fail", "redis", f"cannot connect: {error}", advice)
        return
    version = str(info.get("valkey_version") or info["redis_version"])
    if int(version.partition(".")[0]) < _OLDEST_REDIS:
        yield Finding("fail", "redis", f"version {version}", f"Use {_OLDEST_REDIS} or newer.")
    else:
        yield Finding("ok", "redis", f"version {version}")
