"""The job runner, on the real queue."""

import asyncio
from contextlib import suppress
from uuid import uuid4

from gateway import jobs
from resolvers.context import as_operator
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
