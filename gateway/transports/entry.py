"""What every HTTP request passes through: its id, the worker's limit, counts and safe defaults."""

import asyncio
import re

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from core.errors import unavailable
from datasources.services import Services
from gateway.observing.meters import RESPONSES, Meters
from gateway.observing.request_ids import REQUEST_ID, new_id
from gateway.observing.traces import tracer_of
from gateway.transports.failures import failure
from gateway.transports.load import Load

_NEVER_SHED = {"/healthz", "/readyz", "/metrics"}
_GIVEN_ID = re.compile(rb"[\w.-]{8,64}")


class Entry:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            await _Exchange(scope, receive, send).run(self._app)
        else:
            await self._app(scope, receive, send)


class _Exchange:
    """Holds a place in the worker's load until it answers, except while it waits for the body."""

    def __init__(self, scope: Scope, receive: Receive, send: Send) -> None:
        services: Services = scope["state"]["engine"].services
        self._scope, self._receive, self._send = scope, receive, send
        self._load, self._meters = services.part(Load), services.part(Meters)
        self._counted = self._answered = False
        self._id = _request_id(scope)
        REQUEST_ID.set(self._id)
        self._tracer = None if scope["path"] in _NEVER_SHED else tracer_of(services)
        self._span = self._tracer.begin_request(scope) if self._tracer else None

    async def run(self, app: ASGIApp) -> None:
        try:
            if self._scope["path"] not in _NEVER_SHED:
                self._take()
            await app(self._scope, self.receive, self.send)
        except Exception as error:
            if self._answered:
                raise
            await failure(error)(self._scope, self.receive, self.send)
        except asyncio.CancelledError:
            if self._answered or not self._load.stopping:
                raise
            # It has outlasted the drain. uvicorn's own answer would be a 500, which nobody retries.
            stopping = unavailable("The server is stopping. Try again.", retryAfter=1)
            await failure(stopping)(self._scope, self.receive, self.send)
        finally:
            self._drop()

    async def receive(self) -> Message:
        counted = self._counted
        self._drop()
        message = await self._receive()
        if counted and not self._answered:
            self._take()
        return message

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self._answered = True
            self._drop()
            status: int = message["status"]
            headers = message["headers"] = [
                *message["headers"],
                (b"x-request-id", self._id.encode()),
            ]
            given = dict(headers)
            # So that no route can leave private data to a shared cache by saying nothing.
            if b"cache-control" not in given:
                headers.append((b"cache-control", b"no-store"))
            if status == 503 and b"retry-after" not in given:
                headers.append((b"retry-after", b"1"))
            # The route's pattern: the path itself may hold a secret.
            route = self._scope["route"].path if "route" in self._scope else ""
            self._meters.count(RESPONSES, route, str(status))
            if self._tracer and self._span:
                self._tracer.end_request(self._span, self._scope, route, status)
        await self._send(message)

    def _take(self) -> None:
        self._load.take()
        self._counted = True

    def _drop(self) -> None:
        if self._counted:
            self._counted = False
            self._load.drop()


def _request_id(scope: Scope) -> str:
    """A proxy's id is kept, so that its log and ours can be joined."""
    for name, value in scope["headers"]:
        if name == b"x-request-id" and _GIVEN_ID.fullmatch(value):
            return str(value.decode())
    return new_id()
