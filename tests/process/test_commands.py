"""`moim migrate`, `moim jobs` and `moim schema`."""

import signal
from contextlib import asynccontextmanager
from pathlib import Path
from uuid import uuid4

import asyncpg

from core.areas import load_areas
from gateway.jobs import jobs_of
from resolvers.context import as_operator
from tests.support.processes import until
from tests.support.spaces import Room

SCHEMA = Path(__file__).parents[2] / "schema.graphql"


@asynccontextmanager
async def connected(url):
    connection = await asyncpg.connect(url)
    try:
        yield connection
    finally:
        await connection.close()


async def test_the_job_runner_prunes_only_what_has_expired_and_runs_a_task(run, external, start):
    url = external["MOIM_DATABASE_URL"]
    assert await run("migrate", env=external).output() == "The database is up to date.\n"
    moim = await start(database_url=url)
    external = external | {"MOIM_SECRET_KEY": moim.services.settings.secret_key}

    async def leave_traces():
        room = await Room.create(moim)
        await room.owner.do("sendChatMessage", key="k" * 16, spaceId=room.id, content="Hello")

    async with connected(url) as db:

        async def counts():
            tables = ("events", "receipts", "access_tokens")
            return [await db.fetchval(f"SELECT count(*) FROM {table}") for table in tables]

        await leave_traces()
        fresh = await counts()
        moim.clock.advance(days=-15)
        await leave_traces()
        assert all(both > count > 0 for both, count in zip(await counts(), fresh, strict=True))

        # The queue goes by Postgres's clock. This is what a runner that missed a turn leaves.
        await db.execute(
            "INSERT INTO pgqueuer_schedules (entrypoint, expression, next_run)"
            " VALUES ('prune', $1, now() - interval '1 minute')",
            next(job.cron for job in jobs_of(load_areas()) if job.name == "prune"),
        )
        async with as_operator(moim.services) as ctx:
            await ctx.enqueue("billing-webhook", uuid4())
        jobs = run("jobs", env=external, cold=True)
        done = "SELECT entrypoint FROM pgqueuer_log WHERE status = 'successful'"
        assert await until(lambda: db.fetchval(done)) == "billing-webhook"
        ran = "SELECT last_run IS NOT NULL FROM pgqueuer_schedules WHERE entrypoint = 'prune'"
        await until(lambda: db.fetchval(ran))
        assert await counts() == fresh
        assert await db.fetchval("SELECT count(*) FROM chat_messages WHERE content = 'Hello'") == 2
    assert await jobs.stop(signal.SIGTERM) == 0


async def test_the_job_runner_lends_its_embedded_servers(run):
    jobs = run("jobs")
    await jobs.printed("running background jobs")
    (account,) = await run("user", "create", "Ana").records()
    assert account["name"] == "Ana"
    assert await jobs.stop(signal.SIGTERM) == 0


async def test_a_command_that_is_cut_short_does_not_report_success(run, external):
    async with connected(external["MOIM_DATABASE_URL"]) as db:
        await db.execute("SELECT pg_advisory_lock(hashtextextended('moim migrations', 0))")
        migrate = run("migrate", env=external)
        waiting = """
            SELECT count(*) FROM pg_stat_activity
            WHERE datname = current_database() AND wait_event = 'advisory'
        """
        await until(lambda: db.fetchval(waiting))
        assert await migrate.stop(signal.SIGTERM) == 128 + signal.SIGTERM
        assert migrate.stdout == ""


async def test_schema_print_and_check(run, tmp_path):
    (tmp_path / "schema.graphql").write_text(SCHEMA.read_text().replace(" @public", "", 1))
    printed, good, stale = (
        run("schema", "print"),
        run("schema", "check", SCHEMA),
        run("schema", "check"),
    )
    assert await printed.output() == SCHEMA.read_text()
    assert "up to date" in await good.output()
    assert "schema.graphql is stale" in await stale.error()
