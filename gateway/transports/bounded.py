"""What HTTP and WebSocket connections both do so that none takes more than its share."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any

from gateway.transports.callers import owner_of
from gateway.transports.connections import Connections

# The loop keeps a buffer until its last byte has gone, but counts only what is left of it.
WRITE_BYTES = 128 * 2**10
# Less is not worth counting. The limit on connections bounds it.
_UNCOUNTED_BYTES = 4_096
_LONG_READ_BYTES = 64 * 2**10


class BoundedProtocol(asyncio.Protocol, ABC):
    """Goes before one of uvicorn's protocols, which parse all that a read brings at once.

    One read can hold 40,000 frames or chunks. So a long one waits in a backlog, which is parsed a
    slice at a time, and only while the application keeps up.
    """

    app_state: dict[str, Any]
    transport: asyncio.Transport
    slice_bytes: int

    progress = 0
    """The bytes that have come since the last look at the deadlines."""
    patience = 0.0
    """The seconds for which the client may still be waited for."""
    resting = False
    """After a long read it waits its turn, or each pass of the loop would copy one for all."""
    _counted = _ended = False

    def owner(self) -> Hashable:
        return owner_of(self._owners_scope())

    def awaits_client(self) -> bool:
        closed = self._ended or self.transport.is_closing()
        return not closed and not self._backlog and not self._is_full() and self._is_unfinished()

    @abstractmethod
    def time_out(self) -> None: ...

    @abstractmethod
    def evict(self) -> None: ...

    @abstractmethod
    def _owners_scope(self) -> Any: ...

    @abstractmethod
    def _is_full(self) -> bool:
        """Whether the application has yet to take what was parsed."""

    @abstractmethod
    def _is_unfinished(self) -> bool: ...

    @abstractmethod
    def _parse(self, data: bytes) -> None: ...

    @abstractmethod
    def _parsed_bytes(self) -> int:
        """What is held of messages that are unfinished, or that the application has not taken."""

    def _plain_bytes(self) -> int:
        """How many of the next bytes take no work to parse."""
        return 0

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self._connections: Connections = self.app_state["connections"]
        self._backlog = bytearray()
        self.patience = self._connections.timeout
        self._connections.open.hold(self, 1)

    def connection_lost(self, exc: Exception | None) -> None:
        self._end()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self.progress += len(data)
        if len(data) <= self.slice_bytes and not self._backlog:
            self._parse(data)
            self._count_buffered()
        else:
            self._backlog += data
            self.resting = len(data) > _LONG_READ_BYTES
            self.parse_backlog()

    def parse_backlog(self) -> None:
        if not self._is_full():
            self._parse_next(self.slice_bytes)
            self._parse_next(self._plain_bytes())
        self._count_buffered()
        self._read_on()

    def _parse_next(self, size: int) -> None:
        if size and self._backlog and not self.transport.is_closing():
            data = bytes(self._backlog[:size])
            del self._backlog[:size]
            self._parse(data)

    def _read_on(self) -> None:
        if self._ended or self.transport.is_closing():
            return
        if self._is_full():
            self.transport.pause_reading()
        elif self._backlog or self.resting:
            self.transport.pause_reading()
            self._connections.parse_later(self)
        else:
            self.transport.resume_reading()

    def _count_buffered(self) -> None:
        held = len(self._backlog) + self._parsed_bytes()
        if (held > _UNCOUNTED_BYTES or self._counted) and not self._ended:
            self._counted = held > _UNCOUNTED_BYTES
            self._connections.buffered.hold(self, held if self._counted else 0)

    def write_in_pieces(self, data: bytes) -> None:
        for start in range(0, len(data), WRITE_BYTES):
            if not self.transport.is_closing():
                self.transport.write(data[start : start + WRITE_BYTES])
        self._count_unsent()

    def pause_writing(self) -> None:
        super().pause_writing()
        self._count_unsent()

    def resume_writing(self) -> None:
        super().resume_writing()
        self._count_unsent()

    @abstractmethod
    def _unsent_bytes(self) -> int: ...

    def _count_unsent(self) -> None:
        if not self._ended:
            self._connections.unsent.hold(self, self._unsent_bytes())

    def _abort(self) -> None:
        """Closing would keep the unsent bytes until the client reads them."""
        self._end()
        self.transport.abort()

    def _end(self) -> None:
        self._ended = True
        self._backlog.clear()
        self._connections.forget(self)
