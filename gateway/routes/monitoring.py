"""`/healthz`, `/readyz` and `/metrics`. They answer even when the worker is full."""

import asyncio
import hmac
from collections.abc import Awaitable, Callable
from typing import Generic, TypeVar

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from core.errors import ApiError, Reason, not_found, unauthenticated
from datasources import disk, metrics
from datasources.checkups.disks import postgres_is_full
from datasources.database import Session
from datasources.embedded.servers import runs_on_embedded_postgres
from datasources.services import Services
from gateway.observing.meters import TASK_WAIT, TASKS, UP, Series
from gateway.transports.media import compressed

T = TypeVar("T")

_PATIENCE_SECONDS = 2
_OK, _FULL = "ok", "The disk of Postgres is full"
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


async def _state(db: Session) -> str | None:
    if not await metrics.takes_writes(db):
        return "Postgres is read-only"
    return _FULL if await postgres_is_full(db) else _OK


def _postgres(services: Services) -> _Probe[str | None]:
    return _Probe(services.database, _state)


def _queue(services: Services) -> _Probe[list[metrics.Queued]]:
    return _Probe(services.database, metrics.queued_tasks)


async def alive(request: Request) -> Response:
    return PlainTextResponse("ok")


async def ready(request: Request) -> Response:
    """Without Redis nearly everything goes on, so the answer names it and is still a 200."""
    services: Services = request.app.state.services
    settings, state = services.settings, await services.part(_postgres).answer()
    if disk.is_full(settings.data):
        if runs_on_embedded_postgres(settings):
            state = _FULL
        elif state == _OK and not settings.files_url:
            return PlainTextResponse("ok, but the disk for uploads is full")
    if state == _OK and not services.store.available:
        return PlainTextResponse("ok, but Redis is not available")
    return PlainTextResponse(state or "Postgres is not available", 200 if state == _OK else 503)


async def scrape(request: Request) -> Response:
    services: Services = request.app.state.services
    if services.settings.metrics_token is None:
        raise not_found()
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    right = hmac.compare_digest(token.strip().encode(), services.settings.metrics_token.encode())
    if not right or scheme.lower() != "bearer":
        raise unauthenticated(
            Reason("METRICS_TOKEN_REQUIRED", "Send MOIM_METRICS_TOKEN as a bearer token.")
        )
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
