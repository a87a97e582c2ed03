"""The Postgres job queue."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from pgqueuer import PgQueuer

from datasources.database import connect

Job = Callable[[], Awaitable[None]]


async def run_schedules(url: str, jobs: Mapping[str, tuple[str, Job]], stop: asyncio.Event) -> None:
    """Runs each named (cron line, job) once a turn, however many runners there are."""
    connection = await connect(url)
    queue = PgQueuer.from_asyncpg_connection(connection)
    for name, (cron, job) in jobs.items():
        queue.schedule(name, cron, clean_old=False)(_ignoring_schedule(job))
    stopping = asyncio.create_task(stop.wait())
    stopping.add_done_callback(lambda _: queue.shutdown.set())
    try:
        await queue.run(shutdown_on_listener_failure=True)
    finally:
        stopping.cancel()
        connection.terminate()


def _ignoring_schedule(job: Job) -> Any:
    async def run(schedule: Any) -> None:
        await job()

    return run
