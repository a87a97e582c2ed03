"""Spaces out the wake-ups of monitors, so that busy classes cost their worker little."""

import asyncio

from core.tasks import stop_all
from datasources.services import Services

_BEAT_SECONDS = 0.25
_BEATS_UNTIL_QUIET = 4


class Wakes:
    """A quiet topic is woken at once. Busy ones go together on a beat, and share their reads."""

    def __init__(self, services: Services) -> None:
        self._bus = services.bus
        self._due: set[str] = set()
        self._busy: dict[str, int] = {}
        """The beats left until each is quiet."""
        self._tasks: set[asyncio.Task[None]] = set()

    def wake(self, topic: str) -> None:
        if not self._busy:
            self._keep(asyncio.create_task(self._beat()))
        if topic in self._busy:
            self._due.add(topic)
        else:
            self._send(topic)
        self._busy[topic] = _BEATS_UNTIL_QUIET

    async def _beat(self) -> None:
        while self._busy:
            await asyncio.sleep(_BEAT_SECONDS)
            while self._due:
                self._send(self._due.pop())
            self._busy = {topic: left - 1 for topic, left in self._busy.items() if left > 1}

    def _send(self, topic: str) -> None:
        self._keep(asyncio.create_task(self._bus.wake(topic)))

    def _keep(self, task: asyncio.Task[None]) -> None:
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def aclose(self) -> None:
        """A wake-up that is dropped here is made up for by the next look at the monitor."""
        await stop_all(list(self._tasks))
