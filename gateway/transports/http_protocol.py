"""uvicorn's HTTP protocol, sending a response's head and body in one write."""

import asyncio
from typing import Any

from uvicorn.protocols.http.httptools_impl import RequestResponseCycle

from gateway.transports.heads import BoundedHeads


class HttpProtocol(BoundedHeads):
    def _start_asgi_task(self, cycle: RequestResponseCycle, app: Any) -> None:
        if cycle.scope["method"] != "HEAD":
            joined: Any = _JoinedWrites(self.transport)
            cycle.transport = joined
        super()._start_asgi_task(cycle, app)


class _JoinedWrites:
    """One response's transport. A second write costs a system call and a packet at each end.

    A head that states a length waits for the first part of its body. A stream's goes at once.
    """

    __slots__ = ("_head", "_started", "_transport")

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport = transport
        self._started = False
        self._head = b""

    def write(self, data: bytes) -> None:
        if self._head:
            head, self._head = self._head, b""
            self._transport.write(head + data)
        elif not self._started and b"\r\ncontent-length: " in data:
            self._head = data
        else:
            self._transport.write(data)
        self._started = True

    def close(self) -> None:
        if self._head and not self._transport.is_closing():
            self.write(b"")
        self._transport.close()

    def is_closing(self) -> bool:
        return self._transport.is_closing()
