"""uvicorn's WebSocket protocol, with deadlines and bounds, and a way to send that needs no task."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from uvicorn._types import ASGIReceiveEvent, ASGISendEvent
from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from websockets.frames import CloseCode, Frame, Opcode
from websockets.http11 import Request
from websockets.protocol import OPEN

from gateway.transports.bounded import WRITE_BYTES, BoundedProtocol

SEND_NOW = "moim.websocket.send_now"
"""The ASGI extension whose `send` is a `SendNow`. Other servers do not offer it."""

SendNow = Callable[[Sequence[bytes]], bool]
"""Sends each as a text message and returns True, or sends none if the caller would have to wait."""


# A message that waits to be sent is also held as its result and as its bytes.
_COPIES = 3
_FRAGMENT_BYTES = 64


class SocketProtocol(BoundedProtocol, WebSocketsSansIOProtocol):
    slice_bytes = 1_024

    _unread = 0
    """The bytes parsed since the application last had nothing to do."""
    _idle = True
    _waiting = 0
    """The size of the messages that wait for the client to read."""
    _pong = b""

    def handle_connect(self, event: Request) -> None:
        super().handle_connect(event)
        if self.response.status_code == 101:
            self.scope["extensions"][SEND_NOW] = {"send": self._send_now}

    def handle_ping(self) -> None:
        """A client that reads nothing gets a pong for its last pings only, as RFC 6455 allows."""
        if self.writable.is_set():
            super().handle_ping()
        else:
            self._pong = b"".join(self.conn.data_to_send()) or self._pong

    def resume_writing(self) -> None:
        super().resume_writing()
        pong, self._pong = self._pong, b""
        if pong and not self.transport.is_closing():
            self.transport.write(pong)

    async def receive(self) -> ASGIReceiveEvent:
        self._idle = True
        self._count_buffered()
        message = await super().receive()
        self._idle = False
        if self._backlog:
            self._read_on()
        return message

    async def send(self, message: ASGISendEvent) -> None:
        text = message.get("text") if message["type"] == "websocket.send" else None
        if text and not self.writable.is_set():
            await self._wait_for_room(len(text) * _COPIES)
        if text and len(text) > WRITE_BYTES and self.conn.state is OPEN and not self.disconnected:
            self.conn.send_text(text.encode())
            self.write_in_pieces(b"".join(self.conn.data_to_send()))
        else:
            await super().send(message)
        if self._backlog:  # Closing resumes the reading.
            self._read_on()

    def time_out(self) -> None:
        self._drop(CloseCode.POLICY_VIOLATION, "The message came too slowly, or stopped.")

    def evict(self) -> None:
        self._drop(CloseCode.TRY_AGAIN_LATER, "UNAVAILABLE")

    def _drop(self, code: int, reason: str) -> None:
        self.disconnected = True
        opened = self.handshake_complete and self.conn.state is OPEN
        if opened and self.writable.is_set() and not self.transport.is_closing():
            self._end()
            self.conn.fail(code, reason)
            self.close_sent = True
            self.transport.write(b"".join(self.conn.data_to_send()))
            self.transport.close()
        else:
            self._abort()

    async def _wait_for_room(self, size: int) -> None:
        self._waiting += size
        try:
            self._count_unsent()
            while not self.writable.is_set():  # Another that waited may have filled it again.
                await self.writable.wait()
        finally:
            self._waiting -= size
            self._count_unsent()

    def _owners_scope(self) -> Any:
        return getattr(self, "scope", None) or {"client": self.client}

    def _is_full(self) -> bool:
        return self.read_paused

    def _is_unfinished(self) -> bool:
        return bool(self.frames or self.conn.reader.buffer)

    def _parse(self, data: bytes) -> None:
        self._unread += len(data)
        WebSocketsSansIOProtocol.data_received(self, data)

    def _parsed_bytes(self) -> int:
        if self._idle and not self.frames and self.queue.empty():
            self._unread = len(self.conn.reader.buffer)
        return self._unread + _FRAGMENT_BYTES * len(self.frames)

    def _unsent_bytes(self) -> int:
        written = 0 if self.writable.is_set() else self.transport.get_write_buffer_size()
        return written + self._waiting

    def _send_now(self, messages: Sequence[bytes]) -> bool:
        """Waking a task for each socket costs an event nearly as much as the sending itself."""
        conn, transport = self.conn, self.transport
        if conn.state is not OPEN or transport.is_closing() or not self.writable.is_set():
            return False
        if conn.extensions:  # Compression keeps a state for each socket.
            for message in messages:
                conn.send_text(message)
            transport.write(b"".join(conn.data_to_send()))
        else:
            transport.write(b"".join([_header(len(one)) + one for one in messages]))
        return True


@lru_cache(maxsize=1_024)
def _header(size: int) -> bytes:
    """A server does not mask, so text frames of one size all begin alike."""
    frame = Frame(Opcode.TEXT, bytes(size)).serialize(mask=False)
    return frame[: len(frame) - size]
