"""GraphQL over server-sent events, with one connection for each operation."""

import asyncio

import orjson
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from gateway.operations.errors import request_errors
from gateway.streams.hub import Hub
from gateway.streams.reader import Reader

_COMPLETE = b"event: complete\ndata:\n\n"
# Proxies close connections that stay silent.
_HEARTBEAT_SECONDS = 12
_HEADERS = [
    (b"content-type", b"text/event-stream; charset=utf-8"),
    (b"cache-control", b"no-store"),
    (b"x-accel-buffering", b"no"),
]


def only(result: bytes) -> bytes:
    """A whole stream of one result."""
    return _next(result) + _COMPLETE


def _next(result: bytes) -> bytes:
    return b"event: next\ndata: " + result + b"\n\n"


class EventStream(Response):
    def __init__(self, hub: Hub, reader: Reader) -> None:
        self._hub = hub
        self._reader = reader

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def write(body: bytes, more: bool = True) -> None:
            await send({"type": "http.response.body", "body": body, "more_body": more})

        async def beat() -> None:
            while True:
                await write(b":\n\n")
                await asyncio.sleep(_HEARTBEAT_SECONDS)

        async def end_on_disconnect() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass
            self._reader.end()

        helpers = []
        try:
            await send({"type": "http.response.start", "status": 200, "headers": list(_HEADERS)})
            helpers = [asyncio.create_task(beat()), asyncio.create_task(end_on_disconnect())]
            ending = _COMPLETE
            try:
                while result := await self._hub.next_result(self._reader):
                    await write(_next(result))
            except Exception as error:
                errors = request_errors(error, self._reader.operation.request.id)
                ending = only(orjson.dumps({"errors": errors}))
            helpers[0].cancel()
            await write(ending, more=False)
        finally:
            self._reader.end()
            for helper in helpers:
                helper.cancel()
