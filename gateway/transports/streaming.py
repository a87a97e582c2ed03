"""A subscription as one long HTTP response: server-sent events, or Apollo's multipart protocol."""

import asyncio

import orjson
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from gateway.operations.engine import Engine
from gateway.streams.hub import Hub, Subscriber
from gateway.transports.framing import Framing
from gateway.transports.headers import request_headers


class ResultStream(Response):
    def __init__(self, engine: Engine, hub: Hub, reader: Subscriber, framing: Framing) -> None:
        self._engine = engine
        self._hub = hub
        self._reader = reader
        self._framing = framing

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        framing, reader = self._framing, self._reader
        framer = framing.framer(request_headers(scope))

        async def write(body: bytes, more: bool = True) -> None:
            await send({"type": "http.response.body", "body": body, "more_body": more})

        async def beat() -> None:
            while True:
                await asyncio.sleep(framing.heartbeat_seconds)
                await write(framer.heartbeat())

        async def end_on_disconnect() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass
            reader.end()

        headers = [(b"content-type", framing.content_type.encode()), (b"x-accel-buffering", b"no")]
        helpers = []
        try:
            await send({"type": "http.response.start", "status": 200, "headers": headers})
            await write(framer.opening())
            helpers = [asyncio.create_task(beat()), asyncio.create_task(end_on_disconnect())]
            last = b""
            try:
                while result := await self._hub.next_result(reader):
                    await write(framer.result(result))
                    del result  # It may be large, and the next may be long in coming.
            except Exception as error:
                operation = reader.operation
                errors = self._engine.refuse(error, operation.request.id, operation)
                last = framer.result(orjson.dumps({"errors": errors}))
            helpers[0].cancel()
            await write(last + framer.closing(), more=False)
        finally:
            reader.end()
            for helper in helpers:
                helper.cancel()
