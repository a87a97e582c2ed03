"""What every HTTP request passes: CORS, its id, the worker's limit, counts and safe defaults."""

import asyncio
import re
from collections.abc import Awaitable
from typing import TYPE_CHECKING

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from core.errors import Reason, unavailable
from core.languages import LANGUAGE, Languages
from core.settings import Settings
from datasources.services import Services
from gateway.observing.meters import RESPONSES, Meters
from gateway.observing.request_ids import REQUEST_ID, new_id
from gateway.observing.traces import tracer_of
from gateway.transports.cors import CORS_HEADERS, Cors, merged
from gateway.transports.failures import failure
from gateway.transports.headers import RawHeaders, request_headers
from gateway.transports.load import Load

if TYPE_CHECKING:
    from gateway.observing.telemetry import Tracer

_PREFLIGHT = b"access-control-request-method"
_NEVER_SHED = {"/healthz", "/readyz", "/metrics"}
# Every response that can hold a message is among those that get these.
_UNCACHED = [(b"cache-control", b"no-store"), (b"vary", b"Accept-Language")]
_GIVEN_ID = re.compile(rb"[\w.-]{8,64}")


class Entry:
    """`__call__` and `_Exchange.send` return what they would await, to save a coroutine each."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._cors = Cors(app, settings)
        self._languages = settings.loaded_areas().derived(Languages)

    def __call__(self, scope: Scope, receive: Receive, send: Send) -> Awaitable[None]:
        if scope["type"] == "lifespan":
            return self._app(scope, receive, send)
        headers = request_headers(scope)
        LANGUAGE.set(self._languages.preferred(headers.get(b"accept-language")))
        if scope["type"] != "http":
            return self._app(scope, receive, send)
        origin = headers.get(b"origin")
        if scope["method"] == "OPTIONS" and origin is not None and _PREFLIGHT in headers:
            return self._cors(scope, receive, send)
        request_id = _given_id(scope) if b"x-request-id" in headers else new_id()
        REQUEST_ID.set(request_id)
        # Refusals get these too, so that a page can read them.
        added = [(b"x-request-id", request_id.encode()), *self._cors.response_headers(origin)]
        return _Exchange(scope, receive, send, added).run(self._app)


class _Exchange:
    """Holds a place in the worker's load until it answers, except while it waits for the body."""

    def __init__(self, scope: Scope, receive: Receive, send: Send, added: RawHeaders) -> None:
        self._scope, self._receive, self._send, self._added = scope, receive, send, added
        services: Services = scope["state"]["engine"].services
        self._load, self._meters, tracer = services.part(_parts)
        self._counted = self._answered = False
        self._tracer = None if scope["path"] in _NEVER_SHED else tracer
        self._span = self._tracer.begin_request(scope) if self._tracer else None

    async def run(self, app: ASGIApp) -> None:
        try:
            if self._scope["path"] not in _NEVER_SHED:
                self._load.take()
                self._counted = True
            await app(self._scope, self.receive, self.send)
        except Exception as error:
            if self._answered:
                raise
            await failure(error)(self._scope, self.receive, self.send)
        except asyncio.CancelledError:
            if self._answered or not self._load.stopping:
                raise
            # It has outlasted the drain. uvicorn's own answer would be a 500, which nobody retries.
            stopping = unavailable(
                Reason("SERVER_STOPPING", "The server is stopping. Try again."), retryAfter=1
            )
            await failure(stopping)(self._scope, self.receive, self.send)
        finally:
            if self._counted:
                self._drop()

    async def receive(self) -> Message:
        if not self._counted:
            return await self._receive()
        self._drop()
        message = await self._receive()
        if not self._answered:
            self._load.take()
            self._counted = True
        return message

    def send(self, message: Message) -> Awaitable[None]:
        if message["type"] == "http.response.start":
            self._answered = True
            if self._counted:
                self._drop()
            status: int = message["status"]
            headers = list(message["headers"])
            given = dict(headers)
            # So that no route can leave private data to a shared cache by saying nothing.
            if b"cache-control" not in given:
                headers += _UNCACHED
            if status == 503 and b"retry-after" not in given:
                headers.append((b"retry-after", b"1"))
            overlap = not given.keys().isdisjoint(CORS_HEADERS)
            message["headers"] = merged(headers, self._added) if overlap else headers + self._added
            # The route's pattern: the path itself may hold a secret.
            route = self._scope["route"].path if "route" in self._scope else ""
            self._meters.count(RESPONSES, route, str(status))
            if self._tracer and self._span:
                self._tracer.end_request(self._span, self._scope, route, status)
        return self._send(message)

    def _drop(self) -> None:
        self._counted = False
        self._load.drop()


def _parts(services: Services) -> tuple[Load, Meters, "Tracer | None"]:
    return services.part(Load), services.part(Meters), tracer_of(services)


def _given_id(scope: Scope) -> str:
    """A proxy's id is kept, so that its log and ours can be joined."""
    for name, value in scope["headers"]:
        if name == b"x-request-id" and _GIVEN_ID.fullmatch(value):
            return str(value.decode())
    return new_id()
