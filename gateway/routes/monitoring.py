"""`/healthz`, `/readyz` and `/metrics`. They answer even when the worker is full."""

import asyncio
import hmac
from collections.abc import Awaitable, Callable
from typing import Generic, TypeVar

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from core.errors import ApiError, not_found, unauthenticated
from datasources import metrics
from datasources.database import Session
from datasources.services import Services
from gateway.observing.meters import TASK_WAIT, TASKS, UP, Series
from gateway.transports.media import compressed

T = TypeVar("T")

_PATIENCE_SECONDS = 2
_METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"


class _Probe(Generic[T]):
    """Asks Postgres one question at a time, however many callers wait and give up."""

    def __init__(self, db: Session, ask: Callable[[Session], Awaitable[T]]) -> None:
        self._db = db
        self._ask = ask
        self._task: asyncio.Task[T | None] | None = None

    async def answer(self) -> T | None:
        """None if Postgres is down or slow."""
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._try())
        task = self._task
        await asyncio.wait([task], timeout=_PATIENCE_SECONDS)
        return task.result() if task.done() else None

    async def _try(self) -> T | None:
        try:
            return await self._ask(self._db)
        except ApiError:
            return None

    async def aclose(self) -> None:
        if self._task:
            self._task.cancel()


def _writable(services: Services) -> _Probe[bool]:
    return _Probe(services.database, metrics.takes_writes)


def _queue(services: Services) -> _Probe[list[metrics.Queued]]:
    return _Probe(services.database, metrics.queued_tasks)


async def alive(request: Request) -> Response:
    return PlainTextResponse("ok")


async def ready(request: Request) -> Response:
    """Redis has no say: without it, nearly everything goes on."""
    if await request.app.state.services.part(_writable).answer():
        return PlainTextResponse("ok")
    return PlainTextResponse("Postgres is not available", 503)


async def scrape(request: Request) -> Response:
    services: Services = request.app.state.services
    if services.settings.metrics_token is None:
        raise not_found()
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    right = hmac.compare_digest(token.strip().encode(), services.settings.metrics_token.encode())
    if not right or scheme.lower() != "bearer":
        raise unauthenticated("Send MOIM_METRICS_TOKEN as a bearer token.")
    from gateway.observing.exposition import render

    samples: dict[Series, float] = {}
    try:
        await request.state.publisher.publish()
        samples |= await metrics.read(services.store)
        samples[UP.name, "redis"] = 1
    except ApiError:
        samples[UP.name, "redis"] = 0
    queue = await services.part(_queue).answer()
    samples[UP.name, "postgres"] = int(queue is not None)
    for name, status, tasks, overdue in queue or ():
        samples[TASKS.name, name, status] = tasks
        if status == "queued":
            samples[TASK_WAIT.name, name] = overdue
    text = await asyncio.to_thread(render, samples)
    return await compressed(request, Response(text, media_type=_METRICS_TYPE))


ROUTES = [Route("/healthz", alive), Route("/readyz", ready), Route("/metrics", scrape)]
