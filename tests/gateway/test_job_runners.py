"""How much each job runner takes on, and what becomes of a task that keeps failing."""

import asyncio
from collections import Counter
from contextlib import asynccontextmanager
from datetime import timedelta
from uuid import uuid4

import pytest

from core.tasks import stop_all
from datasources import jobs
from datasources.checkups.servers import check_jobs
from resolvers.context import as_operator
from tests.support.transports import until


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(jobs, "_LOOK_EVERY", timedelta(seconds=0.1))


@asynccontextmanager
async def runner(url, **tasks):
    async def nothing():
        pass

    rare = {"rare": ("0 0 1 1 *", nothing)}
    task = asyncio.create_task(jobs.run_queue(url, rare, tasks, asyncio.Event()))
    try:
        yield task
    finally:
        await stop_all([task])


async def enqueue(moim, *names):
    async with as_operator(moim.services) as ctx:
        for name in names:
            await ctx.enqueue(name, uuid4())


async def queue_becomes(moim, *rows):
    async def matches():
        found = await moim.database.fetch("SELECT status::text, attempts FROM pgqueuer ORDER BY id")
        return [tuple(row) for row in found] == list(rows)

    await until(matches)


async def test_each_runner_takes_eight_of_a_kind_and_other_kinds_beside_them(moim):
    url, go_on, begun = moim.services.settings.database_url, asyncio.Event(), Counter()

    def tasks(name):
        async def slow(payload):
            begun[name] += 1
            await go_on.wait()

        async def other(payload):
            begun["other"] += 1

        return {"slow": slow, "other": other}

    async def has_begun(count):
        return begun.total() >= count

    await enqueue(moim, *["slow"] * 3)
    async with runner(url, **tasks("first")):
        await until(lambda: has_begun(3))
        await enqueue(moim, *["slow"] * 20)
        async with runner(url, **tasks("second")):
            await until(lambda: has_begun(16))
            await enqueue(moim, "other")
            await until(lambda: has_begun(17))
            assert begun == {"first": 8, "second": 8, "other": 1}
            go_on.set()
            await queue_becomes(moim)
    assert begun.total() == 24


async def test_a_task_that_keeps_failing_is_kept_and_named(moim):
    db, mended = moim.database, []

    async def shaky(payload):
        if not mended:
            raise ConnectionError

    async def complaints():
        return [one.fact async for one in check_jobs(db) if "shaky" in one.fact]

    await enqueue(moim, "shaky")
    await db.fetch("UPDATE pgqueuer SET attempts = 12")
    assert await complaints() == []
    async with runner(moim.services.settings.database_url, shaky=shaky):
        await queue_becomes(moim, ("queued", 13))
        assert await db.fetch("SELECT FROM pgqueuer WHERE execute_after > now() + '59 min'")
        assert await complaints() == ["1 of the shaky tasks keep failing"]
        await db.fetch("UPDATE pgqueuer SET attempts = 84, execute_after = now()")
        await queue_becomes(moim, ("failed", 84))
        assert await complaints() == ["1 of the shaky tasks have failed"]
        mended.append(True)
        assert await jobs.retry_failed(db, "another") == await jobs.drop_failed(db, "another") == 0
        assert await jobs.retry_failed(db, None) == 1
        await queue_becomes(moim)
    await enqueue(moim, "shaky", "shaky")
    await db.fetch(
        "UPDATE pgqueuer SET status = 'failed' WHERE id = (SELECT min(id) FROM pgqueuer)"
    )
    assert await jobs.drop_failed(db, "shaky") == 1
    await queue_becomes(moim, ("queued", 0))


async def test_a_task_that_is_interrupted_stays_in_the_queue(moim):
    async def endless(payload):
        await asyncio.Event().wait()

    await enqueue(moim, "endless")
    async with runner(moim.services.settings.database_url, endless=endless):
        await queue_becomes(moim, ("picked", 0))
    await queue_becomes(moim, ("picked", 0))
