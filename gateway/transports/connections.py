"""A worker's connections: the memory that they hold, their deadlines, and their turns to parse."""

import asyncio
import resource
from time import perf_counter
from typing import TYPE_CHECKING

from datasources.services import Services
from gateway.observing.meters import DROPPED, Meters
from gateway.transports.ledger import Ledger

if TYPE_CHECKING:
    from gateway.transports.bounded import BoundedProtocol

_PARSE_SECONDS = 0.001
# About what its next read will cost, once a resting connection is let go.
_LONG_READ_SECONDS = 0.0005
_SWEPT_AT_ONCE = 500
# For Postgres, Redis, storage and spooled uploads.
_SPARE_FILES = 0.2


class Connections:
    """A worker has one: `services.part(Connections)`."""

    def __init__(self, services: Services) -> None:
        settings = services.settings
        self.timeout = settings.client_timeout_seconds
        self._min_rate = settings.min_client_bytes_per_second
        self._meters = services.part(Meters)
        self.open = self._ledger("connections", _most_connections(settings.max_connections))
        self.buffered = self._ledger("buffered", settings.max_buffered_bytes)
        self.spooled = self._ledger("spooled", settings.max_spooled_bytes)
        self.unsent = self._ledger("unsent", settings.max_unsent_bytes)
        self._to_parse: dict[BoundedProtocol, None] = {}
        self._parsing = False

    def forget(self, connection: "BoundedProtocol") -> None:
        for ledger in (self.open, self.buffered, self.spooled, self.unsent):
            ledger.hold(connection, 0)
        self._to_parse.pop(connection, None)

    def parse_later(self, connection: "BoundedProtocol") -> None:
        self._to_parse[connection] = None
        if not self._parsing:
            self._parsing = True
            asyncio.get_running_loop().call_soon(self._parse)

    async def keep_deadlines(self) -> None:
        """One timer serves all, so a request sets none. A stall of the worker does not count."""
        seconds = min(1, self.timeout / 4)
        while True:
            await asyncio.sleep(seconds)
            await self.pass_time(seconds)

    async def pass_time(self, seconds: float) -> None:
        """A client that is waited for spends its time, and earns it back by the bytes it sends."""
        for number, connection in enumerate(list(self.open.held), 1):
            earned, connection.progress = connection.progress / self._min_rate, 0
            if not connection.awaits_client():
                connection.patience = self.timeout
            else:
                connection.patience = min(self.timeout, connection.patience + earned - seconds)
                if connection.patience < 0:
                    self._meters.count(DROPPED, "timeout")
                    connection.time_out()
            if not number % _SWEPT_AT_ONCE:
                await asyncio.sleep(0)

    def _parse(self) -> None:
        end = perf_counter() + _PARSE_SECONDS
        try:
            while self._to_parse and perf_counter() < end:
                connection = next(iter(self._to_parse))
                del self._to_parse[connection]
                if connection.resting:
                    connection.resting = False
                    end -= _LONG_READ_SECONDS
                connection.parse_backlog()
        finally:
            self._parsing = bool(self._to_parse)
            if self._parsing:
                asyncio.get_running_loop().call_soon(self._parse)

    def _ledger(self, cause: str, limit: int) -> "Ledger[BoundedProtocol]":
        def evict(connection: "BoundedProtocol") -> None:
            self._meters.count(DROPPED, cause)
            connection.evict()

        return Ledger(limit, evict)


def _most_connections(wanted: int) -> int:
    """A worker with no file left could take no connection, nor open one to Postgres."""
    files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    if files == resource.RLIM_INFINITY:
        return wanted
    return min(wanted, int(files * (1 - _SPARE_FILES)))
