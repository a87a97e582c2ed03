"""uvicorn's WebSocket protocol, with a way to send that needs no task."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from websockets.frames import Frame, Opcode
from websockets.http11 import Request
from websockets.protocol import OPEN

SEND_NOW = "moim.websocket.send_now"
"""The ASGI extension whose `send` is a `SendNow`. Other servers do not offer it."""

SendNow = Callable[[Sequence[bytes]], bool]
"""Sends each as a text message and returns True, or sends none if the caller would have to wait."""


class SocketProtocol(WebSocketsSansIOProtocol):
    """Waking a task for each socket costs an event nearly as much as the sending itself does."""

    def handle_connect(self, event: Request) -> None:
        super().handle_connect(event)
        if self.response.status_code == 101:
            self.scope["extensions"][SEND_NOW] = {"send": self._send_now}

    def _send_now(self, messages: Sequence[bytes]) -> bool:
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
