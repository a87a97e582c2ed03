"""The Postgres job queue."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from datetime import datetime, timedelta
from typing import Any

from datasources.database import Session

Timed = Callable[[], Awaitable[None]]
Queued = Callable[[bytes], Awaitable[None]]

HISTORY_KEPT_FOR = timedelta(days=7)
QUICK_RETRIES = 12
"""They take 24 minutes. Then a task is tried every hour."""
_RETRIES = QUICK_RETRIES + 72
# A task is free again when its runner has given no sign for this long. Nothing announces that.
_ABANDONED_AFTER = timedelta(seconds=15)
_LOOK_EVERY = timedelta(seconds=3)
_AT_ONCE = 32
# Of one task in each runner, so that a slow outside service holds up no other kind.
_OF_A_KIND = 8


async def prune_history(db: Session, now: datetime, limit: int) -> int:
    """PgQueuer logs every task and never forgets one."""
    count = 0
    for table in ("pgqueuer_log", "pgqueuer_statistics"):
        old = f"SELECT id FROM {table} WHERE created < $1 LIMIT $2"
        sql = f"DELETE FROM {table} WHERE id IN ({old}) RETURNING 1"
        count += len(await db.fetch(sql, now - HISTORY_KEPT_FOR, limit))
    return count


async def retry_failed(db: Session, name: str | None) -> int:
    rows = await db.fetch(
        "UPDATE pgqueuer SET status = 'queued', attempts = 0, execute_after = now()"
        " WHERE status = 'failed' AND entrypoint = coalesce($1, entrypoint) RETURNING 1",
        name,
    )
    return len(rows)


async def drop_failed(db: Session, name: str) -> int:
    sql = "DELETE FROM pgqueuer WHERE status = 'failed' AND entrypoint = $1 RETURNING 1"
    return len(await db.fetch(sql, name))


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

    from datasources.queue_driver import QueueDriver
    from datasources.queue_shares import RunnerQueries

    driver = QueueDriver(url)
    queries = RunnerQueries(driver, _OF_A_KIND)
    queue = PgQueuer(driver, queries=queries)
    driver.shutdown, queries.running = queue.shutdown, queue.qm.job_context
    for name, (cron, job) in timed.items():
        queue.schedule(name, cron, clean_old=False)(_ignoring_schedule(job))
    for name, task in queued.items():
        queue.entrypoint(name, on_failure="hold")(_retried(task))
    stopping = asyncio.create_task(stop.wait())
    stopping.add_done_callback(lambda _: queue.shutdown.set())
    try:
        await queue.run(
            dequeue_timeout=_LOOK_EVERY,
            heartbeat_timeout=_ABANDONED_AFTER,
            batch_size=_OF_A_KIND,
            max_concurrent_tasks=_AT_ONCE,
            shutdown_on_listener_failure=True,
        )
    finally:
        stopping.cancel()
        driver.close()


def _ignoring_schedule(job: Timed) -> Any:
    async def run(schedule: Any) -> None:
        await job()

    return run


def _retried(task: Queued) -> Any:
    """After the last retry the task stays in the queue as failed, for `moim tasks`."""
    from pgqueuer.domain.errors import RetryRequested

    async def run(job: Any) -> None:
        try:
            await task(job.payload)
        except Exception as error:
            if job.attempts >= _RETRIES:
                raise
            seconds = min(2**job.attempts, 300) if job.attempts < QUICK_RETRIES else 3_600
            raise RetryRequested(timedelta(seconds=seconds), str(error)) from error

    return run
