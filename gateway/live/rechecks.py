"""Queries that have probably not changed. They are woken in turn, at a bounded rate."""

import asyncio
from collections.abc import Callable

from gateway.live.query import LiveQuery

# After a slow query the next waits longer, though never so long that it holds the others up.
_SHARE_OF_TIME = 0.1
_LONGEST_REST = 0.5


class Rechecks:
    def __init__(self, per_second: float, wake: Callable[[LiveQuery], None]) -> None:
        self.waiting: dict[LiveQuery, None] = {}
        self._gap = 1 / per_second
        self._wake = wake
        self._timer: asyncio.Handle | None = None

    def add(self, query: LiveQuery) -> None:
        self.waiting[query] = None
        self._timer = self._timer or asyncio.get_running_loop().call_soon(self._next)

    def discard(self, query: LiveQuery) -> None:
        self.waiting.pop(query, None)

    def _next(self) -> None:
        self._timer = None
        if self.waiting:
            self.discard(query := next(iter(self.waiting)))
            rest = max(self._gap, min(query.took / _SHARE_OF_TIME, _LONGEST_REST))
            self._timer = asyncio.get_running_loop().call_later(rest, self._next)
            self._wake(query)
