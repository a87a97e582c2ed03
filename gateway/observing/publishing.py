"""Sends a process's counts to Redis every few seconds, where those of all processes add up."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

import psutil

from core.errors import ApiError
from datasources import metrics
from datasources.services import Services
from gateway.observing import meters
from gateway.observing.meters import Meters, Metric, Series
from gateway.observing.request_ids import new_id

_EVERY_SECONDS = 5
# A process that was killed stops counting as running after this long.
_LEVELS_SECONDS = 15
_LAST_WORD_SECONDS = 2


class Publisher:
    def __init__(
        self, services: Services, role: str, levels: Callable[[], dict[Metric, int]] = dict
    ) -> None:
        self._services = services
        self._meters = services.part(Meters)
        self._role = role
        self._own_levels = levels
        self._name = new_id()
        self._statements = 0

    @asynccontextmanager
    async def running(self) -> AsyncIterator["Publisher"]:
        if self._services.settings.metrics_token is None:
            yield self
            return
        # Cancelling alone would not do: the Redis client can swallow it.
        stop = asyncio.Event()
        task = asyncio.create_task(self._keep_publishing(stop))
        try:
            yield self
        finally:
            stop.set()
            with suppress(TimeoutError):
                await asyncio.wait_for(task, _LAST_WORD_SECONDS)

    async def publish(self) -> None:
        """Raises UNAVAILABLE when Redis is down, and keeps the counts for the next time."""
        await self._send(self._levels())

    async def _keep_publishing(self, stop: asyncio.Event) -> None:
        while not stop.is_set():
            with suppress(ApiError):
                await self.publish()
            with suppress(TimeoutError):
                await asyncio.wait_for(stop.wait(), _EVERY_SECONDS)
        with suppress(ApiError):
            await self._send(levels={})

    async def _send(self, levels: dict[Series, float]) -> None:
        self._count_reads()
        added, self._meters.added = self._meters.added, defaultdict(float)
        try:
            await metrics.publish(self._services.store, self._name, added, levels, _LEVELS_SECONDS)
        except ApiError:
            for series, amount in added.items():
                self._meters.added[series] += amount
            raise

    def _count_reads(self) -> None:
        database = self._services.database
        self._meters.count(meters.STATEMENTS, times=database.statements - self._statements)
        self._statements = database.statements
        while database.batches:
            keys, times = database.batches.popitem()
            self._meters.observe(meters.BATCHES, keys, times=times)

    def _levels(self) -> dict[Series, float]:
        idle, busy, waiting = self._services.database.usage()
        return {
            (meters.PROCESSES.name, self._role): 1,
            (meters.MEMORY.name, self._role): psutil.Process().memory_info().rss,
            (meters.POOL.name, "idle"): idle,
            (meters.POOL.name, "busy"): busy,
            (meters.POOL_WAITING.name,): waiting,
            **{(metric.name,): level for metric, level in self._own_levels().items()},
        }
