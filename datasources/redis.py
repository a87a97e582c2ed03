"""The connection to Redis, which holds only what may be lost."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from redis import RedisError
from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from core.errors import SetupError, unavailable

_TIMEOUT_SECONDS = 2


class Store:
    """Keys carry a prefix, so that installations can share one Redis."""

    def __init__(self, client: Redis, prefix: str) -> None:
        self.client = client
        self.prefix = prefix
        self._scripts: dict[str, Any] = {}

    @classmethod
    @asynccontextmanager
    async def open(cls, url: str, prefix: str) -> AsyncIterator["Store"]:
        client = Redis.from_pool(
            BlockingConnectionPool.from_url(
                url,
                max_connections=32,
                timeout=_TIMEOUT_SECONDS,
                socket_timeout=_TIMEOUT_SECONDS,
                socket_connect_timeout=_TIMEOUT_SECONDS,
                # One retry replaces a connection that a restart left dead.
                retry=Retry(NoBackoff(), 1),
                decode_responses=True,
            )
        )
        try:
            yield cls(client, prefix)
        finally:
            await client.aclose()

    async def run(self, lua: str, key: str, *args: str | bytes | int) -> Any:
        """Runs a script on one key. Raises UNAVAILABLE when Redis is."""
        script = self._scripts.get(lua)
        if script is None:
            script = self._scripts[lua] = self.client.register_script(lua)
        try:
            return await script([self.prefix + key], args)
        except (RedisError, OSError) as error:
            raise unavailable("This needs Redis, which is not available. Try again.") from error

    async def put(self, key: str, value: str, seconds: int) -> None:
        await self.run("redis.call('SET', KEYS[1], ARGV[1], 'EX', ARGV[2])", key, value, seconds)

    async def take(self, key: str) -> str | None:
        """The value, for exactly one caller."""
        value: str | None = await self.run("return redis.call('GETDEL', KEYS[1])", key)
        return value


async def check_redis(url: str) -> None:
    try:
        async with Store.open(url, "") as store:
            await store.client.ping()
    except (RedisError, OSError, ValueError) as error:
        raise SetupError(f"cannot connect to Redis: {error}") from error
