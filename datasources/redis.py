"""The connection to Redis, which holds only what may be lost."""

import asyncio
import hashlib
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from typing import Any

import hiredis
from redis import ConnectionError as RedisConnectionError
from redis import RedisError
from redis import TimeoutError as RedisTimeout
from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.connection import AbstractConnection
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff
from redis.exceptions import NoScriptError

from core.errors import SetupError, unavailable
from core.tasks import stop_all

_TIMEOUT_SECONDS = 2
_PROBE_SECONDS = 0.2
_CONNECTIONS = 32
# The rest stay in the pool, so that whoever waits there gets one.
_MOST_WARM = 8
_DOWN = "This needs Redis, which is not available. Try again."


class Store:
    """Keys carry a prefix, so that installations can share one Redis."""

    def __init__(self, client: Redis, prefix: str) -> None:
        self.client = client
        self.prefix = prefix
        self._warm: list[AbstractConnection] = []
        self._probe: asyncio.Task[None] | None = None

    @classmethod
    @asynccontextmanager
    async def open(cls, url: str, prefix: str) -> AsyncIterator["Store"]:
        client = Redis.from_pool(
            BlockingConnectionPool.from_url(
                url,
                max_connections=_CONNECTIONS,
                timeout=_TIMEOUT_SECONDS,
                socket_timeout=_TIMEOUT_SECONDS,
                socket_connect_timeout=_TIMEOUT_SECONDS,
                # One retry replaces a connection that a restart left dead.
                retry=Retry(NoBackoff(), 1),
                decode_responses=True,
            )
        )
        store = cls(client, prefix)
        try:
            yield store
        finally:
            if store._probe:
                await stop_all([store._probe])
            await client.aclose()

    async def run(self, lua: str, key: str | list[str], *args: str | bytes | int) -> Any:
        """Runs a script on one key, or several. Raises UNAVAILABLE when Redis is."""
        if self._probe and not self._probe.done():
            raise unavailable(_DOWN)
        keys = [self.prefix + one for one in ([key] if isinstance(key, str) else key)]
        try:
            try:
                return await self._command("EVALSHA", _digest(lua), len(keys), *keys, *args)
            except NoScriptError:
                return await self._command("EVAL", lua, len(keys), *keys, *args)
        except (RedisError, OSError) as error:
            if isinstance(error, RedisTimeout) and (self._probe is None or self._probe.done()):
                self._probe = asyncio.create_task(self._await_answer())
            raise unavailable(_DOWN) from error

    async def _command(self, *words: str | bytes | int) -> Any:
        """Keeps connections at hand, as a trip through the pool costs more than a command does."""
        pool: Any = self.client.connection_pool
        connection = self._warm.pop() if self._warm else await pool.get_connection()
        try:
            try:
                return await _exchange(connection, words)
            except (RedisConnectionError, RedisTimeout):  # The same retry as the client's.
                await connection.disconnect(nowait=True)
                return await _exchange(connection, words)
        finally:
            # A connection closes itself if its command is cancelled or fails before the reply.
            sound = connection.is_connected and not connection.should_reconnect()
            if sound and len(self._warm) < _MOST_WARM:
                self._warm.append(connection)
            else:
                await pool.release(connection)

    async def _await_answer(self) -> None:
        """While Redis is silent, calls fail at once rather than each wait for its own timeout."""
        while True:
            try:
                await self.client.ping()
                return
            except (RedisError, OSError):
                await asyncio.sleep(_PROBE_SECONDS)

    async def put(self, key: str, value: str, seconds: int) -> None:
        await self.run("redis.call('SET', KEYS[1], ARGV[1], 'EX', ARGV[2])", key, value, seconds)

    async def take(self, key: str) -> str | None:
        """The value, for exactly one caller."""
        value: str | None = await self.run("return redis.call('GETDEL', KEYS[1])", key)
        return value


async def _exchange(connection: AbstractConnection, words: tuple[Any, ...]) -> Any:
    """One timer covers the write and the reply. The connection's own timeout would take a task."""
    seconds, connection.socket_timeout = connection.socket_timeout, None
    try:
        async with asyncio.timeout(seconds):
            await connection.send_packed_command(hiredis.pack_command(words))
            return await connection.read_response()
    except TimeoutError as error:
        raise RedisTimeout from error
    finally:
        connection.socket_timeout = seconds


@cache
def _digest(lua: str) -> str:
    return hashlib.sha1(lua.encode(), usedforsecurity=False).hexdigest()


async def check_redis(url: str) -> None:
    try:
        async with Store.open(url, "") as store:
            await store.client.ping()
    except (RedisError, OSError, ValueError) as error:
        raise SetupError(f"cannot connect to Redis: {error}") from error
