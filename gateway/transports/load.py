"""How much a worker has taken on."""

import asyncio
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import contextmanager

from core.errors import ApiError, Code, Reason, unavailable
from datasources.services import Services
from gateway.observing.meters import SHED, Meters
from gateway.transports.failures import HttpError


class Load:
    """`with load:` counts a piece of work, or refuses it if the worker is full.

    Time spent waiting for a client must not be counted, or slow ones could fill a worker.
    """

    def __init__(self, services: Services) -> None:
        self.pending = 0
        self.sockets = 0
        self.answers: set[asyncio.Task[None]] = set()
        """The queries and mutations running on sockets, which a stopping worker waits for."""
        self.stopping = False
        self._limit = services.settings.max_pending_requests
        self._meters = services.part(Meters)
        self._max_caller_sockets = services.settings.max_caller_sockets
        self._caller_sockets: Counter[Hashable] = Counter()

    @contextmanager
    def socket_of(self, caller: Hashable) -> Iterator[None]:
        if self._caller_sockets[caller] >= (limit := self._max_caller_sockets):
            reason = Reason(
                "TOO_MANY_SOCKETS", "A caller keeps at most {limit:,} sockets open.", limit=limit
            )
            raise ApiError(Code.RATE_LIMITED, reason, limit=limit, retryAfter=1)
        self._caller_sockets[caller] += 1
        try:
            yield
        finally:
            self._caller_sockets[caller] -= 1
            if not self._caller_sockets[caller]:
                del self._caller_sockets[caller]

    def take(self) -> None:
        if self.pending >= self._limit:
            self._meters.count(SHED)
            raise HttpError(
                503,
                unavailable(
                    Reason("SERVER_BUSY", "The server is too busy. Try again."), retryAfter=1
                ),
            )
        self.pending += 1

    def drop(self, *_: object) -> None:
        self.pending -= 1

    __enter__, __exit__ = take, drop
