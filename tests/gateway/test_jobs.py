"""The job runner, on the real queue."""

import asyncio
from contextlib import suppress
from uuid import UUID, uuid4

from gateway import jobs
from permissions.viewer import Viewer
from resolvers.context import Context, as_operator
from resolvers.jobs import Task
from tests.support.transports import until


async def test_a_task_runs_if_it_was_committed_and_again_if_it_fails(moim, monkeypatch):
    undone, steady, shaky = uuid4(), uuid4(), uuid4()
    runs = []

    async def note(services, key):
        runs.append(key)
        if runs.count(key) == 1 and key == shaky:
            raise ConnectionError

    async def drained():
        return not await moim.database.fetch("SELECT FROM pgqueuer")

    monkeypatch.setattr(jobs, "jobs_of", lambda areas: [Task("note", note)])
    with suppress(ZeroDivisionError):
        async with as_operator(moim.services) as ctx:
            await ctx.enqueue("note", undone)
            raise ZeroDivisionError
    async with as_operator(moim.services) as ctx:
        await ctx.enqueue("note", steady)
        await ctx.enqueue("note", shaky)

    runner = asyncio.create_task(jobs.run_jobs(moim.services.settings))
    try:
        await until(drained)
    finally:
        runner.cancel()
        await asyncio.wait([runner])
    assert sorted(runs) == sorted([steady, shaky, shaky])


async def test_callers_take_turns_and_a_task_of_the_release_still_runs(moim, monkeypatch):
    flooder, second, third, old = (uuid4() for _ in range(4))
    runs = []

    async def note(services, key):
        runs.append(key)

    async def enqueue(caller, count):
        async with Context(moim.services, Viewer(caller)).transaction() as ctx:
            for _ in range(count):
                await ctx.enqueue("turn", caller)

    async def drained():
        return len(runs) == 34

    as_released = "INSERT INTO pgqueuer (entrypoint, payload, priority, status)"
    await moim.database.fetch(f"{as_released} VALUES ('turn', $1, 0, 'queued')", old.bytes)
    await enqueue(flooder, 30)
    await asyncio.gather(enqueue(second, 2), enqueue(third, 1))

    monkeypatch.setattr(jobs, "jobs_of", lambda areas: [Task("turn", note)])
    runner = asyncio.create_task(jobs.run_jobs(moim.services.settings))
    try:
        await until(drained)
    finally:
        runner.cancel()
        await asyncio.wait([runner])
    assert sorted(runs[:8]) == sorted([old, third, *[second] * 2, *[flooder] * 4])


async def test_a_stream_of_newcomers_does_not_starve_a_backlog(moim):
    async def enqueue(caller):
        async with Context(moim.services, Viewer(caller)).transaction() as ctx:
            await ctx.enqueue("round", caller)

    async def run_next():
        first = "SELECT id FROM pgqueuer WHERE entrypoint = 'round' ORDER BY priority DESC, id"
        sql = f"DELETE FROM pgqueuer WHERE id = ({first} LIMIT 1) RETURNING payload"
        return [UUID(bytes=payload) for (payload,) in await moim.database.fetch(sql)]

    busy, ran = uuid4(), []
    for _ in range(3):
        await enqueue(busy)
    for _ in range(4):
        ran += await run_next()
        await enqueue(uuid4())
    ran += await run_next()
    await moim.database.fetch("DELETE FROM pgqueuer WHERE entrypoint = 'round'")
    assert ran.count(busy) == 3
