"""Background jobs, and the process that runs them."""

import asyncio
import signal
from collections.abc import Awaitable, Callable
from contextlib import nullcontext, suppress
from functools import partial
from time import perf_counter

import structlog

from core.areas import Areas, parts_of
from core.errors import SetupError
from core.settings import Settings, load_settings
from datasources import change_feed, lockouts, outbox, receipts
from datasources.accounts.queries import prune_tokens
from datasources.jobs import Queued, Timed, is_cron, prune_history, run_queue
from datasources.services import Services, open_services
from gateway.logs import configure_logs
from gateway.observing.meters import JOB_RUNS, Meters
from gateway.observing.publishing import Publisher
from gateway.observing.request_ids import REQUEST_ID, new_id
from gateway.observing.traces import tracer_of
from resolvers.files.uploading import sweep
from resolvers.jobs import EventHandler, Job, Schedule, Task, run_queued

_BATCH = 2_000
_RETRY_SECONDS = 2

log = structlog.get_logger()


async def prune(services: Services) -> None:
    """Drops expired events, receipts and tokens, in batches that stay inside the timeout."""
    for drop in (
        outbox.prune,
        receipts.prune,
        lockouts.prune,
        prune_history,
        prune_tokens,
        change_feed.prune,
    ):
        while await drop(services.database, services.clock.now(), _BATCH) >= _BATCH:
            pass


_SHARED = (
    Schedule("prune", "*/10 * * * *", prune),
    Schedule("sweep-files", "5-59/10 * * * *", sweep),
)


def jobs_of(areas: Areas) -> list[Job]:
    """An area that is turned off has no schedules, but its tasks run: a deletion may queue them."""
    for area in areas.extra:
        for job in parts_of([area], lambda area: area.jobs):
            if problem := _problem_of(job):
                raise SetupError(f"the area {area.name}: {problem}")
    jobs = [*_SHARED, *parts_of(areas.served, lambda area: area.jobs)]
    off = [area for area in areas.installed if area not in areas.served]
    jobs += [job for job in parts_of(off, lambda area: area.jobs) if not isinstance(job, Schedule)]
    names = [job.name for job in jobs]
    if twice := [name for name in names if names.count(name) > 1]:
        raise SetupError(f"two jobs are named {twice[0]}")
    return jobs


def _problem_of(job: object) -> str | None:
    if not isinstance(job, Schedule | Task | EventHandler):
        return f"`jobs` holds a {type(job).__name__}, which is no Schedule, Task or EventHandler"
    # One bad line would keep the runner from starting any job.
    if isinstance(job, Schedule) and not is_cron(job.cron):
        return f"the schedule {job.name} has {job.cron!r}, which is no cron line"
    if isinstance(job, EventHandler) and job.event not in outbox.Event.kinds.values():
        return (
            f"the handler {job.name} must name a subclass of `Event`, not a GraphQL type or a name"
        )
    return None


async def run_jobs(settings: Settings) -> None:
    """Runs until SIGINT or SIGTERM, and outlives Postgres restarts."""
    jobs, stop = jobs_of(settings.loaded_areas()), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    await _again_and_again(partial(_serve, settings, jobs, stop), stop)


async def _serve(settings: Settings, jobs: list[Job], stop: asyncio.Event) -> None:
    """The services outlive the queue's connection, to give leases back after an outage."""
    async with open_services(settings) as services, Publisher(services, "jobs").running():
        timed: dict[str, tuple[str, Timed]] = {}
        queued: dict[str, Queued] = {}
        for job in jobs:
            if isinstance(job, Schedule):
                timed[job.name] = (job.cron, partial(_observed, job.name, job.run, services))
            else:
                queued[job.name] = partial(_observed, job.name, partial(run_queued, job), services)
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


async def _observed(
    name: str, run: Callable[..., Awaitable[None]], services: Services, *payload: bytes
) -> None:
    REQUEST_ID.set(new_id())
    tracer, started, outcome = tracer_of(services), perf_counter(), "failed"
    try:
        with tracer.job(name) if tracer else nullcontext():
            await run(services, *payload)
        outcome = "ok"
    except Exception as error:
        log.warning("a job failed", job=name, exc_info=error)
        raise
    finally:
        services.part(Meters).observe(JOB_RUNS, perf_counter() - started, name, outcome)


if __name__ == "__main__":
    inherited = load_settings()
    configure_logs(inherited)
    asyncio.run(run_jobs(inherited))
