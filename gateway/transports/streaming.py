"""A subscription as one long HTTP response: server-sent events, or Apollo's multipart protocol."""

import asyncio
from typing import NamedTuple

import orjson
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from gateway.operations.engine import Engine
from gateway.streams.hub import Hub
from gateway.streams.reader import Reader
from gateway.transports.media import EVENTS, MULTIPART


class Framing(NamedTuple):
    content_type: str
    opening: bytes
    result: bytes
    """A format for one result."""
    heartbeat: bytes
    """Proxies close connections that stay silent."""
    heartbeat_seconds: float
    closing: bytes

    def only(self, result: bytes) -> bytes:
        """A whole stream of one result."""
        return self.opening + self.result % result + self.closing


# A client hands a part over only when it sees the next boundary, so each part ends with one.
_PART = b"\r\ncontent-type: application/json\r\n\r\n%b\r\n--graphql"

FRAMINGS = {
    EVENTS: Framing(
        content_type=f"{EVENTS}; charset=utf-8",
        opening=b"",
        result=b"event: next\ndata: %b\n\n",
        heartbeat=b":\n\n",
        heartbeat_seconds=12,
        closing=b"event: complete\ndata:\n\n",
    ),
    MULTIPART: Framing(
        content_type=f'{MULTIPART}; boundary="graphql"; subscriptionSpec="1.0"',
        opening=b"\r\n--graphql",
        result=_PART % b'{"payload":%b}',
        heartbeat=_PART % b"{}",
        heartbeat_seconds=5,
        closing=b"--\r\n",
    ),
}


class ResultStream(Response):
    def __init__(self, engine: Engine, hub: Hub, reader: Reader, framing: Framing) -> None:
        self._engine = engine
        self._hub = hub
        self._reader = reader
        self._framing = framing

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        framing, reader = self._framing, self._reader

        async def write(body: bytes, more: bool = True) -> None:
            await send({"type": "http.response.body", "body": body, "more_body": more})

        async def beat() -> None:
            while True:
                await asyncio.sleep(framing.heartbeat_seconds)
                await write(framing.heartbeat)

        async def end_on_disconnect() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass
            reader.end()

        headers = [(b"content-type", framing.content_type.encode()), (b"x-accel-buffering", b"no")]
        helpers = []
        try:
            await send({"type": "http.response.start", "status": 200, "headers": headers})
            await write(framing.opening + framing.heartbeat)
            helpers = [asyncio.create_task(beat()), asyncio.create_task(end_on_disconnect())]
            last = b""
            try:
                while result := await self._hub.next_result(reader):
                    await write(framing.result % result)
            except Exception as error:
                operation = reader.operation
                errors = self._engine.refuse(error, operation.request.id, operation)
                last = framing.result % orjson.dumps({"errors": errors})
            helpers[0].cancel()
            await write(last + framing.closing, more=False)
        finally:
            reader.end()
            for helper in helpers:
                helper.cancel()
