"""Background jobs, and the process that runs them."""

import asyncio
import signal
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial

import structlog

from core.settings import Settings, load_settings
from datasources import outbox, receipts
from datasources.accounts.queries import prune_tokens
from datasources.jobs import run_schedules
from datasources.services import Services, open_services
from gateway.logs import configure_logs
from resolvers.files.uploading import sweep

_BATCH = 2_000
_RETRY_SECONDS = 2

log = structlog.get_logger()


async def prune(services: Services) -> None:
    """Drops expired events, receipts and tokens, in batches that stay inside the timeout."""
    for drop in (outbox.prune, receipts.prune, prune_tokens):
        while await drop(services.database, services.clock.now(), _BATCH) >= _BATCH:
            pass


SCHEDULE: dict[str, tuple[str, Callable[[Services], Awaitable[None]]]] = {
    "prune": ("*/10 * * * *", prune),
    "sweep-files": ("5-59/10 * * * *", sweep),
}


async def run_jobs(settings: Settings) -> None:
    """Runs until SIGINT or SIGTERM, and outlives Postgres restarts."""
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    while not stop.is_set():
        try:
            async with open_services(settings) as services:
                jobs = {
                    name: (cron, partial(job, services)) for name, (cron, job) in SCHEDULE.items()
                }
                await run_schedules(str(settings.database_url), jobs, stop)
        except Exception as error:
            if not stop.is_set():
                log.warning("the job runner will start again", cause=repr(error))
        with suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), _RETRY_SECONDS)


if __name__ == "__main__":
    inherited = load_settings()
    configure_logs(inherited)
    asyncio.run(run_jobs(inherited))
