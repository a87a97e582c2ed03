"""Background jobs, and the process that runs them."""

import asyncio
import signal
from collections.abc import Awaitable, Callable
from contextlib import nullcontext, suppress
from functools import partial
from time import perf_counter
from typing import Any

import structlog

from core.settings import Settings, load_settings
from datasources import outbox, receipts
from datasources.accounts.queries import prune_tokens
from datasources.jobs import prune_history, run_queue
from datasources.services import Services, open_services
from gateway.logs import configure_logs
from gateway.observing.meters import JOB_RUNS, Meters
from gateway.observing.publishing import Publisher
from gateway.observing.request_ids import REQUEST_ID, new_id
from gateway.observing.traces import tracer_of
from resolvers.admin import jobs as admin
from resolvers.billing import jobs as billing
from resolvers.cohorts import jobs as cohorts
from resolvers.files.uploading import sweep
from resolvers.jobs import Job, Schedule, Task
from resolvers.study import jobs as study
from resolvers.writings import jobs as writings

_BATCH = 2_000
_RETRY_SECONDS = 2

log = structlog.get_logger()


async def prune(services: Services) -> None:
    """Drops expired events, receipts and tokens, in batches that stay inside the timeout."""
    for drop in (outbox.prune, receipts.prune, prune_history, prune_tokens):
        while await drop(services.database, services.clock.now(), _BATCH) >= _BATCH:
            pass


JOBS: list[Job] = [
    Schedule("prune", "*/10 * * * *", prune),
    Schedule("sweep-files", "5-59/10 * * * *", sweep),
    *admin.JOBS,
    *billing.JOBS,
    *study.JOBS,
    *cohorts.JOBS,
    *writings.JOBS,
]


async def run_jobs(settings: Settings) -> None:
    """Runs until SIGINT or SIGTERM, and outlives Postgres restarts."""
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    await _again_and_again(partial(_serve, settings, stop), stop)


async def _serve(settings: Settings, stop: asyncio.Event) -> None:
    """The services outlive the queue's connection, to give leases back after an outage."""
    async with open_services(settings) as services, Publisher(services, "jobs").running():
        timed = {
            job.name: (job.cron, partial(_observed, job, services))
            for job in JOBS
            if isinstance(job, Schedule)
        }
        queued = {
            job.name: partial(_observed, job, services) for job in JOBS if isinstance(job, Task)
        }
        url = str(settings.database_url)
        await _again_and_again(partial(run_queue, url, timed, queued, stop), stop)


async def _again_and_again(work: Callable[[], Awaitable[None]], stop: asyncio.Event) -> None:
    while not stop.is_set():
        try:
            await work()
        except Exception as error:
            if not stop.is_set():
                log.warning("the job runner will start again", cause=repr(error))
        with suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), _RETRY_SECONDS)


async def _observed(job: Job, services: Services, *key: Any) -> None:
    REQUEST_ID.set(new_id())
    tracer, started, outcome = tracer_of(services), perf_counter(), "failed"
    try:
        with tracer.job(job.name) if tracer else nullcontext():
            await job.run(services, *key)
        outcome = "ok"
    except Exception as error:
        log.warning("a job failed", job=job.name, exc_info=error)
        raise
    finally:
        services.part(Meters).observe(JOB_RUNS, perf_counter() - started, job.name, outcome)


if __name__ == "__main__":
    inherited = load_settings()
    configure_logs(inherited)
    asyncio.run(run_jobs(inherited))
