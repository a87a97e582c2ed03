"""The connection to Redis, which holds only what may be lost."""

import asyncio
import hashlib
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import cache
from typing import Any

import hiredis
from redis import ConnectionError as RedisConnectionError
from redis import RedisError
from redis import TimeoutError as RedisTimeout
from redis.asyncio import Redis
from redis.asyncio.connection import AbstractConnection
from redis.asyncio.sentinel import MasterNotFoundError
from redis.exceptions import NoScriptError, ReadOnlyError, ResponseError

from core.errors import Reason, SetupError, unavailable
from core.tasks import stop_all
from datasources.redis_pool import SentinelPool, open_pool

CHECK_SECONDS = 2
_TIMEOUT_SECONDS = 2
_PROBE_SECONDS = 0.2
# The rest stay in the pool, so that whoever waits there gets one.
_MOST_WARM = 8
_DOWN = Reason("REDIS_UNAVAILABLE", "This needs Redis, which is not available. Try again.")
# A server that a failover has left behind still answers a PING, but fails this.
_TRY_WRITE = "redis.call('SET', KEYS[1], '', 'PX', 1)"
_FAILOVER = (RedisTimeout, ReadOnlyError, MasterNotFoundError)


class Store:
    """Keys carry a prefix, so that installations can share one Redis."""

    def __init__(self, client: Redis, prefix: str) -> None:
        self.client = client
        self.prefix = prefix
        self.available = True
        """Whether Redis took a write when it was last checked."""
        self.generation = 0
        """Grows when the open connections may lead to the wrong server."""
        self._warm: list[Any] = []
        self._used: set[Any] = set()
        self._probe: asyncio.Task[None] | None = None

    @classmethod
    @asynccontextmanager
    async def open(cls, url: str, prefix: str) -> AsyncIterator["Store"]:
        client = Redis.from_pool(open_pool(url, _TIMEOUT_SECONDS))
        store = cls(client, prefix)
        watching = asyncio.create_task(store._watch())
        try:
            yield store
        finally:
            await stop_all([watching])
            if store._probe:
                await stop_all([store._probe])
            with suppress(RedisError, OSError):  # A silent server does not answer the goodbye.
                await client.connection_pool.aclose()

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
            self._note_failure(error)
            raise unavailable(_DOWN) from error

    async def _command(self, *words: str | bytes | int) -> Any:
        """Keeps connections at hand, as a trip through the pool costs more than a command does."""
        pool: Any = self.client.connection_pool
        if self._warm:
            connection = self._warm.pop()
        else:
            connection = await pool.get_connection()
            self._used.add(connection)
        try:
            try:
                if connection.should_reconnect():
                    await connection.disconnect(nowait=True)
                return await _exchange(connection, words)
            except (RedisConnectionError, RedisTimeout, ReadOnlyError) as error:
                if isinstance(error, _FAILOVER):
                    self._retire_connections()
                await connection.disconnect(nowait=True)
                return await _exchange(connection, words)
        finally:
            # A connection closes itself if its command is cancelled or fails before the reply.
            sound = connection.is_connected and not connection.should_reconnect()
            if sound and len(self._warm) < _MOST_WARM:
                self._warm.append(connection)
            else:
                await pool.release(connection)

    def _retire_connections(self) -> None:
        self.generation += 1
        for connection in self._used:
            if connection.is_connected:
                connection.mark_for_reconnect()

    def _note_failure(self, error: Exception) -> None:
        if isinstance(error, _FAILOVER) and (self._probe is None or self._probe.done()):
            self.available = False
            self._probe = asyncio.create_task(self._await_answer())

    async def _await_answer(self) -> None:
        """Until a failover is over, calls fail at once rather than each wait or connect again."""
        while not self.available:
            await asyncio.sleep(_PROBE_SECONDS)
            await self._check()

    async def _watch(self) -> None:
        """Notices a failover also while nothing else uses Redis."""
        pool, master = self.client.connection_pool, None
        while True:
            await asyncio.sleep(CHECK_SECONDS)
            # A master that has been replaced takes writes until a Sentinel can tell it so.
            if isinstance(pool, SentinelPool):
                with suppress(RedisError, OSError):
                    before = master or pool.master_address
                    if (master := await pool.get_master_address()) != before:
                        self._retire_connections()
            if self._probe is None or self._probe.done():
                await self._check()

    async def _check(self) -> None:
        try:
            await self._command("EVAL", _TRY_WRITE, 1, f"{self.prefix}check")
        except (RedisError, OSError) as error:
            self.available = False
            self._note_failure(error)
        else:
            self.available = True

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


async def check_redis(url: str) -> dict[str, Any]:
    """The server's INFO. Raises SetupError if Moim cannot work with it."""
    try:
        async with Store.open(url, "moim:") as store:
            await store.client.ping()
            info: dict[str, Any] = {}
            with suppress(ResponseError):  # The user's rights may leave it out.
                info = await store.client.info()
            if info.get("cluster_enabled") or await _has_slots(store):
                raise SetupError("Redis Cluster is not supported; use one primary, or Sentinel")
    except (RedisError, OSError, ValueError) as error:
        raise SetupError(f"cannot connect to Redis: {error}") from error
    if "sentinel" in (info.get("redis_mode"), info.get("server_mode")):
        raise SetupError("this is a Sentinel, so the URL must start with redis+sentinel://")
    if info.get("role") == "slave":
        raise SetupError("this Redis is a read-only replica; use the primary, or Sentinel")
    return info


async def refusal_of_writes(url: str) -> str | None:
    """Redis's own words, as when it is out of memory."""
    async with Store.open(url, "moim:") as store:
        try:
            await store.client.eval(_TRY_WRITE, 1, f"{store.prefix}check")
        except (RedisError, OSError) as error:
            return str(error).partition(" script: ")[0]
    return None


async def _has_slots(store: Store) -> bool:
    """A proxy in front of a cluster may call itself one server."""
    try:
        await store.client.eval("return 1", 2, f"{store.prefix}a", f"{store.prefix}b")
    except ResponseError as error:
        return "slot" in str(error).lower()
    return False
