"""Background jobs, and the process that runs them."""

import asyncio
import signal
from contextlib import suppress
from functools import partial

import structlog

from core.settings import Settings, load_settings
from datasources import outbox, receipts
from datasources.accounts.queries import prune_tokens
from datasources.jobs import prune_history, run_queue
from datasources.services import Services, open_services
from gateway.logs import configure_logs
from resolvers.admin import jobs as admin
from resolvers.cohorts import jobs as cohorts
from resolvers.files.uploading import sweep
from resolvers.jobs import Job, Schedule, Task
from resolvers.memberships import jobs as memberships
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
    *memberships.JOBS,
    *study.JOBS,
    *cohorts.JOBS,
    *writings.JOBS,
]


async def run_jobs(settings: Settings) -> None:
    """Runs until SIGINT or SIGTERM, and outlives Postgres restarts."""
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    while not stop.is_set():
        try:
            async with open_services(settings) as services:
                timed = {
                    job.name: (job.cron, partial(job.run, services))
                    for job in JOBS
                    if isinstance(job, Schedule)
                }
                queued = {j.name: partial(j.run, services) for j in JOBS if isinstance(j, Task)}
                await run_queue(str(settings.database_url), timed, queued, stop)
        except Exception as error:
            if not stop.is_set():
                log.warning("the job runner will start again", cause=repr(error))
        with suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), _RETRY_SECONDS)


if __name__ == "__main__":
    inherited = load_settings()
    configure_logs(inherited)
    asyncio.run(run_jobs(inherited))
