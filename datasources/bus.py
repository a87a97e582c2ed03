"""Notes between workers, over one Redis subscription for each worker."""

import asyncio
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from uuid import uuid4

from redis import RedisError

from core.errors import ApiError
from datasources.redis import Store

_RECONNECT_SECONDS = 0.5
_PING_SECONDS = 2
_WAKE_GAP_SECONDS = 0.01
_PUBLISH = "for _, message in ipairs(ARGV) do redis.call('PUBLISH', KEYS[1], message) end"

Listener = Callable[[str, str], None]
"""Takes a topic and a note. An empty note only says that the topic has news."""


class Bus:
    def __init__(self, store: Store) -> None:
        self.listener: Listener = lambda topic, note: None
        self.listening = asyncio.Event()
        self._store = store
        self._name = uuid4().hex
        self._expected: dict[str, asyncio.Future[str]] = {}
        self._woken: set[str] = set()
        self._waker: asyncio.Task[None] | None = None

    async def send(self, topic: str, note: str) -> None:
        """Reaches every worker at most once. Raises UNAVAILABLE when Redis is down."""
        await self._publish([topic], note)
        self._hear(topic, note)

    async def wake(self, topic: str) -> None:
        """Never fails and never waits for Redis: workers also look for news by themselves."""
        self.listener(topic, "")
        self._woken.add(topic)
        self._waker = self._waker or asyncio.create_task(self._wake_others())

    async def aclose(self) -> None:
        """Sends the wake-ups that are left."""
        if self._waker:
            await self._waker

    @contextmanager
    def expecting(self, topic: str) -> Iterator[asyncio.Future[str]]:
        """Gives the first note sent to a topic that only the caller listens to."""
        self._expected[topic] = future = asyncio.get_running_loop().create_future()
        try:
            yield future
        finally:
            del self._expected[topic]

    async def listen(self) -> None:
        """Runs until cancelled, and outlives Redis restarts and failovers."""
        while True:
            with suppress(RedisError, OSError):
                await self._listen_once()
            self.listening.clear()
            await asyncio.sleep(_RECONNECT_SECONDS)

    async def _listen_once(self) -> None:
        generation, pinged = self._store.generation, False
        async with self._store.client.pubsub() as subscription:
            await subscription.subscribe(self._store.prefix + "bus")
            while generation == self._store.generation:
                message = await subscription.get_message(timeout=_PING_SECONDS)
                if message is None and pinged:
                    return  # The connection has gone silent.
                pinged = message is None
                if message is None:
                    await subscription.ping()
                elif message["type"] == "subscribe":
                    self.listening.set()
                elif message["type"] == "message":
                    sender, topic, note = message["data"].split(" ", 2)
                    if sender != self._name:
                        self._hear(topic, note)

    def _hear(self, topic: str, note: str) -> None:
        if (future := self._expected.get(topic)) and not future.done():
            future.set_result(note)
        self.listener(topic, note)

    async def _wake_others(self) -> None:
        """The first wake-up goes at once. Those that follow closely share one call to Redis."""
        try:
            while self._woken:
                topics, self._woken = self._woken, set()
                with suppress(ApiError):
                    await self._publish(topics, "")
                await asyncio.sleep(_WAKE_GAP_SECONDS)
        finally:
            self._waker = None

    async def _publish(self, topics: Iterable[str], note: str) -> None:
        messages = [f"{self._name} {topic} {note}" for topic in topics]
        await self._store.run(_PUBLISH, "bus", *messages)
