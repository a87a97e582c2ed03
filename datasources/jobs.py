"""The Postgres job queue."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from datasources.connections import connect
from datasources.database import Session

Timed = Callable[[], Awaitable[None]]
Queued = Callable[[bytes], Awaitable[None]]

HISTORY_KEPT_FOR = timedelta(days=7)
_ATTEMPTS = 12
# For a dead runner's tasks, which nothing announces. They are free 30 seconds after its last sign.
_LOOK_EVERY = timedelta(seconds=5)
_AT_ONCE = 32
# Of one task, so that a slow outside service holds up no other kind.
_OF_A_KIND = 8


async def prune_history(db: Session, now: datetime, limit: int) -> int:
    """PgQueuer logs every task and never forgets one."""
    count = 0
    for table in ("pgqueuer_log", "pgqueuer_statistics"):
        old = f"SELECT id FROM {table} WHERE created < $1 LIMIT $2"
        sql = f"DELETE FROM {table} WHERE id IN ({old}) RETURNING 1"
        count += len(await db.fetch(sql, now - HISTORY_KEPT_FOR, limit))
    return count


def is_cron(line: str) -> bool:
    """Whether `run_queue` would take it."""
    from pgqueuer import PgQueuer

    try:
        PgQueuer.in_memory().schedule("trial", line)
    except ValueError:
        return False
    return True


async def run_queue(
    url: str,
    timed: Mapping[str, tuple[str, Timed]],
    queued: Mapping[str, Queued],
    stop: asyncio.Event,
) -> None:
    """Runs each (cron line, job) once a turn, however many runners there are."""
    from pgqueuer import PgQueuer
    from pgqueuer.core.executors import DatabaseRetryEntrypointExecutor

    connection = await connect(url)
    queue = PgQueuer.from_asyncpg_connection(connection)
    for name, (cron, job) in timed.items():
        queue.schedule(name, cron, clean_old=False)(_ignoring_schedule(job))
    retrying = partial(DatabaseRetryEntrypointExecutor, max_attempts=_ATTEMPTS)
    for name, task in queued.items():
        queue.entrypoint(name, concurrency_limit=_OF_A_KIND, executor_factory=retrying)(
            _given_payload(task)
        )
    # An idle queue would notice only at its next look.
    connection.add_termination_listener(lambda _: queue.shutdown.set())
    stopping = asyncio.create_task(stop.wait())
    stopping.add_done_callback(lambda _: queue.shutdown.set())
    try:
        await queue.run(
            dequeue_timeout=_LOOK_EVERY,
            batch_size=_OF_A_KIND,
            max_concurrent_tasks=_AT_ONCE,
            shutdown_on_listener_failure=True,
        )
    finally:
        stopping.cancel()
        connection.terminate()


def _ignoring_schedule(job: Timed) -> Any:
    async def run(schedule: Any) -> None:
        await job()

    return run


def _given_payload(task: Queued) -> Any:
    async def run(job: Any) -> None:
        await task(job.payload)

    return run
