"""PgQueuer's connection, which outlasts an outage so that the tasks under way can be recorded."""

import asyncio
import time
from contextlib import suppress
from typing import Any, Self

import asyncpg
import structlog
from pgqueuer.core.tm import TaskManager
from pgqueuer.ports.driver import NotifyCallback

from core.errors import SetupError
from datasources import connections
from datasources.connections import Connection, connect

_RETRY_SECONDS = 0.5
_LOST = (
    OSError,
    SetupError,
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.ReadOnlySQLTransactionError,
    *connections.DRIVER_ERRORS,
)

log = structlog.get_logger()


class QueueDriver:
    """Sends a statement again until a primary answers. Each of PgQueuer's may run twice."""

    def __init__(self, url: str) -> None:
        self.shutdown = asyncio.Event()
        self.tm = TaskManager()
        self._url = url
        self._connection: Connection | None = None
        self._listeners: dict[str, Any] = {}
        self._turn = asyncio.Lock()
        self._failed_at: float | None = None

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        """PgQueuer enters twice, so whoever made the driver closes it."""

    def close(self) -> None:
        if self._connection:
            self._connection.terminate()
            self._connection = None

    async def fetch(self, query: str, *args: object) -> list[dict[str, object]]:
        return [dict(row) for row in await self._call("fetch", query, *args)]

    async def execute(self, query: str, *args: object) -> str:
        return str(await self._call("execute", query, *args))

    async def notify(self, channel: str, payload: str) -> None:
        await self.execute("SELECT pg_notify($1, $2)", channel, payload)

    async def add_listener(self, channel: str, callback: NotifyCallback) -> None:
        self._listeners[channel] = lambda connection, pid, channel, payload: callback(payload)
        await self._call("add_listener", channel, self._listeners[channel])

    async def _call(self, method: str, *args: object) -> Any:
        async with self._turn:
            while True:
                seconds = connections.CONNECT_SECONDS + 1
                failing = self._failed_at and time.monotonic() - self._failed_at < seconds
                if failing and self.shutdown.is_set():
                    raise ConnectionError("Postgres is away, and the job runner is stopping.")
                try:
                    result = await self._attempt(method, args, seconds)
                except _LOST as error:
                    if isinstance(error, asyncpg.QueryCanceledError | ValueError):
                        raise  # The statement is at fault, so it would fail again.
                    if self._failed_at is None:
                        log.warning("the job runner has lost Postgres", cause=repr(error))
                    self._failed_at = time.monotonic()
                    self.close()
                    with suppress(TimeoutError):
                        await asyncio.wait_for(self.shutdown.wait(), _RETRY_SECONDS)
                else:
                    self._failed_at = None
                    return result

    async def _attempt(self, method: str, args: tuple[object, ...], seconds: float) -> Any:
        new = self._connection is None
        connection = self._connection = self._connection or await connect(self._url)
        async with asyncio.timeout(seconds):
            if new:
                # So that a slow statement gets an error, and only silence a timeout here.
                await connection.execute(f"SET statement_timeout = {(seconds - 1) * 1000:.0f}")
                for channel, listener in self._listeners.items():
                    await connection.add_listener(channel, listener)
            return await getattr(connection, method)(*args)
