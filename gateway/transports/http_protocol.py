"""uvicorn's HTTP protocol, with deadlines and bounds, and one write for a head and its body."""

from typing import Any

from uvicorn.protocols.http.flow_control import FlowControl
from uvicorn.protocols.http.httptools_impl import RequestResponseCycle

from core.errors import Reason, unavailable
from gateway.operations.request import bad_request
from gateway.transports.bounded import WRITE_BYTES, BoundedProtocol
from gateway.transports.heads import BoundedHeads, last_words

SPOOLED = "spooled"
"""A route sets this in its request's `state` if it keeps the body in a file."""
SPOOL_MEMORY_BYTES = 64 * 2**10
"""How much of such a body it may keep in memory."""

_TIMED_OUT = last_words(
    408, bad_request(Reason("REQUEST_TIMED_OUT", "The request came too slowly, or stopped."))
)
_EVICTED = last_words(
    503,
    unavailable(
        Reason("TOO_MUCH_HELD", "The server holds too much for its clients. Try again."),
        retryAfter=1,
    ),
)


class HttpProtocol(BoundedProtocol, BoundedHeads):
    slice_bytes = 4_096

    _serving: RequestResponseCycle | None = None
    """The request that was started last. uvicorn's `cycle` is the last one parsed."""
    _postponed: tuple[RequestResponseCycle, Any] | None = None
    _message_bytes = _body_bytes = 0
    """Of the request that is being received."""

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        reading: Any = self  # uvicorn must not read on while there is a backlog.
        self.flow = FlowControl(reading)

    def pause_reading(self) -> None:
        self._read_on()

    resume_reading = pause_reading

    def connection_lost(self, exc: Exception | None) -> None:
        self._postponed = None
        super().connection_lost(exc)
        self._tell_disconnected()

    def handle_websocket_upgrade(self) -> None:
        if self.flow.write_paused:  # The socket would know nothing of the unread answer.
            self._abort()
        else:
            self._end()
            self.transport.resume_reading()
            super().handle_websocket_upgrade()

    def on_body(self, body: bytes) -> None:
        self._body_bytes += len(body)
        if self.cycle and self.cycle.response_complete:
            self.progress = 0  # The rest of a refused body earns no time.
        elif SPOOLED in self.scope["state"] and not self._ended:
            self._connections.spooled.hold(self, self._body_bytes)
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._message_bytes = self._body_bytes = 0
        self.patience = self._connections.timeout
        super().on_message_complete()

    def on_response_complete(self) -> None:
        if self._connections.spooled.total:
            self._connections.spooled.hold(self, 0)
        pipelined = bool(self.pipeline)
        super().on_response_complete()
        if pipelined or self._counted:
            self._count_buffered()
            self._read_on()

    def _start_asgi_task(self, cycle: RequestResponseCycle, app: Any) -> None:
        if self.flow.write_paused:  # Its answer would wait behind the last, and not be counted.
            self._postponed = cycle, app
            return
        self._serving = cycle
        if cycle.scope["method"] != "HEAD":
            joined: Any = _JoinedWrites(self)
            cycle.transport = joined
        super()._start_asgi_task(cycle, app)

    def resume_writing(self) -> None:
        super().resume_writing()
        if (postponed := self._postponed) and not self.transport.is_closing():
            self._postponed = None
            self._start_asgi_task(*postponed)
            self._read_on()

    def shutdown(self) -> None:
        """Pipelined requests that have not begun are left for the client to send again."""
        if (serving := self._serving) and not serving.response_complete:
            serving.keep_alive = False
        else:
            self.transport.close()

    def time_out(self) -> None:
        self._drop(_TIMED_OUT)

    def evict(self) -> None:
        self._drop(_EVICTED)

    def _drop(self, response: bytes) -> None:
        """Only an unfinished request is answered. A whole one may still take effect."""
        serving = self._serving
        if serving and not serving.response_complete:
            unfinished = serving.more_body and not serving.response_started
        else:
            unfinished = bool(self._message_bytes and not self._body_bytes)
        self._tell_disconnected()
        if self.flow.write_paused or self.transport.is_closing():
            self._abort()
        else:
            self._end()
            self.transport.write(response if unfinished else b"")
            self.transport.close()

    def _tell_disconnected(self) -> None:
        if (serving := self._serving) and not serving.response_complete:
            serving.disconnected = True
            serving.message_event.set()

    def _owners_scope(self) -> Any:
        return self._serving.scope if self._serving else {"client": self.client}

    def _is_full(self) -> bool:
        return self.flow.read_paused or bool(self.pipeline or self._postponed)

    def _is_unfinished(self) -> bool:
        cycle = self.cycle
        if cycle is None or cycle.response_complete:
            return not self.flow.write_paused
        return cycle.more_body and not cycle.waiting_for_100_continue

    def _parse(self, data: bytes) -> None:
        self._message_bytes += len(data)
        BoundedHeads.data_received(self, data)

    def _parsed_bytes(self) -> int:
        if not self._body_bytes:
            return self._message_bytes
        if self.cycle is None or self.cycle.response_complete:
            return 0
        if SPOOLED in self.scope["state"]:
            return min(self._message_bytes, SPOOL_MEMORY_BYTES)
        return self._message_bytes

    def _plain_bytes(self) -> int:
        if not self._body_bytes:
            return 0
        # `int` refuses thousands of leading zeros.
        stated = (value[-20:] for name, value in self.headers if name == b"content-length")
        return max(0, int(next(stated, 0)) - self._body_bytes)

    def _unsent_bytes(self) -> int:
        return self.transport.get_write_buffer_size() if self.flow.write_paused else 0


class _JoinedWrites:
    """One response's transport. A second write costs a system call and a packet at each end.

    A head that states a length waits for the first part of its body. A stream's goes at once.
    """

    __slots__ = ("_head", "_protocol", "_started", "_transport")

    def __init__(self, protocol: HttpProtocol) -> None:
        self._protocol = protocol
        self._transport = protocol.transport
        self._started = False
        self._head = b""

    def write(self, data: bytes) -> None:
        head, self._head = self._head, b""
        if len(data) > WRITE_BYTES:
            self._protocol.write_in_pieces(head)
            self._protocol.write_in_pieces(data)
        elif not self._started and b"\r\ncontent-length: " in data:
            self._head = data
        else:
            self._transport.write(head + data)
        self._started = True

    def close(self) -> None:
        if self._head and not self._transport.is_closing():
            self.write(b"")
        self._transport.close()

    def is_closing(self) -> bool:
        return self._transport.is_closing()
