"""GraphQL over a WebSocket, in `graphql-transport-ws` or the legacy `graphql-ws`."""

import asyncio
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

import orjson
from starlette.websockets import WebSocket, WebSocketDisconnect

from core.errors import ApiError, Code, Reason, unavailable
from core.languages import LANGUAGE, Languages
from gateway.observing.request_ids import REQUEST_ID, new_id
from gateway.operations.documents import Operation
from gateway.operations.engine import Engine
from gateway.operations.errors import request_errors
from gateway.operations.request import Caller, Request, parse_json, read_request
from gateway.streams.hub import Hub, Subscriber
from gateway.transports.callers import caller_of, origin_allowed
from gateway.transports.load import Load
from gateway.transports.socket_protocol import SEND_NOW, SendNow
from gateway.transports.subprotocols import Subprotocol, authorization_in, negotiate
from resolvers.context import Context

_INIT_SECONDS = 10
# Legacy clients hang up after 30 seconds without a keep-alive message.
_KEEP_ALIVE_SECONDS = 10
_LONGEST_ID = 256


class _Close(Exception):
    def __init__(self, code: int, reason: str, error: ApiError | None = None) -> None:
        self.code = code
        self.reason = reason.encode()[:120].decode(errors="ignore")
        self.error = error


@dataclass(eq=False)
class _Running:
    id: str
    request: Request
    protocol: Subprotocol
    operation: Operation | None = None
    reader: Subscriber | None = None

    def __post_init__(self) -> None:
        kind = self.protocol.result.encode()
        self._head = b'{"type":"%b","id":%b,"payload":' % (kind, orjson.dumps(self.id))

    def messages(self, results: Sequence[bytes]) -> list[bytes]:
        return [self._head + result + b"}" for result in results]


async def graphql_socket(socket: WebSocket) -> None:
    origin = socket.headers.get("origin")
    settings = socket.state.engine.services.settings
    # Only browsers send an origin.
    if origin and not (origin_allowed(settings, origin) or _same_host(socket, origin)):
        await socket.close()
    elif protocol := negotiate(socket.scope["subprotocols"]):
        await socket.accept(protocol.name)
        await _Session(socket, protocol).run()
    else:
        await socket.accept()
        await socket.close(4406, "Subprotocol not acceptable")


def _same_host(socket: WebSocket, origin: str) -> bool:
    with suppress(ValueError):
        return urlsplit(origin).netloc == socket.headers.get("host")
    return False


class _Session:
    """Each operation and each event looks the holder of the socket's sign-in up again."""

    def __init__(self, socket: WebSocket, protocol: Subprotocol) -> None:
        self._socket = socket
        self._protocol = protocol
        self._engine: Engine = socket.state.engine
        self._hub: Hub = socket.state.hub
        self._load = self._engine.services.part(Load)
        self._caller: Caller | None = None
        self._last_size = 0
        self._held = ExitStack()
        self._running: dict[str, _Running] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._keep_alive: asyncio.Task[None] | None = None

    async def run(self) -> None:
        self._load.sockets += 1
        try:
            try:
                async with asyncio.timeout(_INIT_SECONDS):
                    while self._caller is None:
                        await self._handle(await self._receive())
            except TimeoutError:
                raise _Close(4408, "Connection initialisation timeout") from None
            while True:
                await self._handle(await self._receive())
        except _Close as close:
            await self._close(close)
        except WebSocketDisconnect:
            pass
        finally:
            self._load.sockets -= 1
            self._held.close()
            if self._keep_alive:
                self._keep_alive.cancel()
            for operation_id in list(self._running):
                self._stop(operation_id)
            # A mutation that has begun runs to its end, as it would over HTTP.
            await asyncio.gather(*self._tasks)

    async def _close(self, close: _Close) -> None:
        # Legacy clients show their app this message, and never the close code.
        if self._protocol.legacy and close.code != 1000:
            reason = Reason("SOCKET_PROTOCOL_VIOLATED", "{detail}", detail=close.reason)
            error = close.error or ApiError(Code.BAD_REQUEST, reason)
            (payload,) = request_errors(error, new_id())
            await self._write(orjson.dumps({"type": "connection_error", "payload": payload}))
        with suppress(WebSocketDisconnect, RuntimeError):
            await self._socket.close(close.code, close.reason)

    async def _receive(self) -> dict[str, Any]:
        frame = await self._socket.receive()
        if frame["type"] == "websocket.disconnect":
            raise WebSocketDisconnect
        text = frame.get("text") or "null"
        self._last_size = len(text)
        try:
            message = parse_json(text, self._engine.services.settings.max_tokens)
        except ApiError as error:
            raise _Close(4400, error.message, error) from None
        if not isinstance(message, dict):
            raise _Close(4400, "A message is a JSON object in a text frame")
        return message

    async def _handle(self, message: dict[str, Any]) -> None:
        protocol = self._protocol
        match message:
            case {"type": "connection_init"} if isinstance(message.get("payload"), dict | None):
                await self._initialise(message.get("payload") or {})
            case {"type": "ping"}:
                await self._write(b'{"type":"pong"}')
            case {"type": "pong"}:
                pass
            case {"type": protocol.start, "id": str(name)} if 0 < len(name) <= _LONGEST_ID:
                await self._subscribe(name, message.get("payload"))
            case {"type": protocol.stop, "id": str(name)}:
                self._stop(name)
            case {"type": "connection_terminate"} if protocol.legacy:
                raise _Close(1000, "")
            case _:
                raise _Close(4400, "Invalid message received")

    async def _initialise(self, payload: dict[str, Any]) -> None:
        if self._caller is not None:
            raise _Close(4429, "Too many initialisation requests")
        authorization = authorization_in(payload) or self._socket.headers.get("authorization")
        caller = caller_of(self._socket, authorization)
        if locale := payload.get("locale"):
            LANGUAGE.set(self._engine.services.areas.derived(Languages).preferred(locale))
        try:
            with self._load:
                ctx = await self._engine.admit(caller)
            self._held.enter_context(self._load.socket_of(ctx.caller))
        except ApiError as error:
            if error.code is Code.UNAUTHENTICATED:
                raise _Close(4403, "Forbidden", error) from None
            raise _Close(1013, error.code, error) from None
        self._caller = caller.staying(ctx.viewer)
        await self._write(b'{"type":"connection_ack"}')
        if self._protocol.legacy:
            self._keep_alive = asyncio.create_task(self._send_keep_alives())

    async def _send_keep_alives(self) -> None:
        while True:
            await self._write(b'{"type":"ka"}')
            await asyncio.sleep(_KEEP_ALIVE_SECONDS)

    async def _subscribe(self, name: str, payload: Any) -> None:
        """A subscription is open before the next message is read, so a pong confirms it."""
        if self._caller is None:
            raise _Close(4401, "Unauthorized")
        if self._protocol.legacy:
            self._stop(name)  # A client that reconnects can start one operation twice.
        if name in self._running:
            raise _Close(4409, f"Subscriber for {name} already exists")
        REQUEST_ID.set(new_id())
        try:
            running = self._running[name] = _Running(name, read_request(payload), self._protocol)
        except ApiError as error:
            raise _Close(4400, error.message, error) from None
        running.request.size = self._last_size
        try:
            await self._check_room()
            with self._load:
                task = await self._start(running, self._caller)
        except Exception as error:
            await self._finish(running, error)
            return
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _start(self, running: _Running, caller: Caller) -> asyncio.Task[None]:
        operation, ctx = await self._engine.prepare(running.request, caller)
        running.operation = operation
        if self._load.stopping:
            raise unavailable(
                Reason("SERVER_STOPPING", "The server is stopping. Connect again."), retryAfter=1
            )
        if operation.streams:
            running.reader = await self._engine.subscribe(self._hub, operation, ctx)
            return asyncio.create_task(self._stream(running, running.reader))
        task = asyncio.create_task(self._answer(running, operation, ctx))
        self._load.answers.add(task)
        task.add_done_callback(self._load.answers.discard)
        return task

    async def _check_room(self) -> None:
        """Counts tasks, not ids: an operation that the client gave up on may still be running."""
        limit = self._engine.services.settings.max_socket_operations
        if len(self._running) <= limit <= len(self._tasks):
            await asyncio.wait(self._tasks, timeout=0.1, return_when=asyncio.FIRST_COMPLETED)
        if sum(not task.done() for task in self._tasks) >= limit:
            message = Reason(
                "TOO_MANY_SOCKET_OPERATIONS",
                "A socket runs at most {limit} operations at once.",
                limit=limit,
            )
            raise ApiError(Code.RATE_LIMITED, message, retryAfter=1)

    async def _answer(self, running: _Running, operation: Operation, ctx: Context) -> None:
        try:
            with self._load:
                result = orjson.dumps(await self._engine.run(operation, ctx))
            await self._next(running, result)
        except Exception as error:
            await self._finish(running, error)
        else:
            await self._finish(running)

    async def _stream(self, running: _Running, reader: Subscriber) -> None:
        if extension := self._socket.scope.get("extensions", {}).get(SEND_NOW):
            send: SendNow = extension["send"]
            reader.send_now = lambda results: send(running.messages(results))
        try:
            while result := await self._hub.next_result(reader):
                await self._next(running, result)
                del result  # It may be large, and the next may be long in coming.
        except Exception as error:
            await self._finish(running, error)
        finally:
            reader.end()

    def _stop(self, name: str) -> None:
        running = self._running.pop(name, None)
        if running and running.reader:
            running.reader.end()

    async def _next(self, running: _Running, result: bytes) -> None:
        if self._running.get(running.id) is running:
            await self._write(*running.messages([result]))

    async def _finish(self, running: _Running, error: Exception | None = None) -> None:
        message: dict[str, Any] = {"type": "complete", "id": running.id}
        if error:
            errors = self._engine.refuse(error, running.request.id, running.operation)
            message |= {"type": "error", "payload": self._protocol.error_payload(errors)}
        if self._running.get(running.id) is running:
            del self._running[running.id]
            await self._write(orjson.dumps(message))

    async def _write(self, message: bytes) -> None:
        # If the socket has closed, `run` hears of it and stops every operation.
        with suppress(WebSocketDisconnect, RuntimeError):
            await self._socket.send_text(message.decode())
