"""Spaces out the wake-ups of a monitor, so that a busy class costs its worker little."""

import asyncio

from datasources.services import Services

GAP_SECONDS = 0.25


class Wakes:
    """The first wake-up goes at once. Those within the gap after it go together, at its end."""

    def __init__(self, services: Services) -> None:
        self._bus = services.bus
        self._due: set[str] = set()
        self._sending: dict[str, asyncio.Task[None]] = {}

    def wake(self, topic: str) -> None:
        self._due.add(topic)
        if topic not in self._sending:
            self._sending[topic] = asyncio.create_task(self._send(topic))

    async def _send(self, topic: str) -> None:
        try:
            while topic in self._due:
                self._due.remove(topic)
                await self._bus.wake(topic)
                await asyncio.sleep(GAP_SECONDS)
        finally:
            del self._sending[topic]

    async def aclose(self) -> None:
        """A wake-up that is dropped here is made up for by the next look at the monitor."""
        tasks = list(self._sending.values())
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
