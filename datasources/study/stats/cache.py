"""Stats in Redis. Nothing has to be invalidated, so an outage can leave nothing stale.

A value is kept under the version of its learner's profile and the dates that it covers.
Both are known before it is asked for: the version from Postgres, and the dates from the clock.
"""

from collections.abc import Awaitable
from contextlib import suppress
from datetime import timedelta
from enum import Enum
from typing import Any
from uuid import UUID

import orjson

from core.batching import Batcher
from core.errors import ApiError
from datasources.redis import Store
from datasources.services import Services

_MOST_VALUES = 16
_PUT = f"""
if redis.call('HGET', KEYS[1], 'version') ~= ARGV[1] or redis.call('HLEN', KEYS[1]) > {_MOST_VALUES}
then redis.call('DEL', KEYS[1]) end
redis.call('HSET', KEYS[1], 'version', ARGV[1], ARGV[2], ARGV[3])
redis.call('EXPIRE', KEYS[1], ARGV[4], 'NX')
"""
_GET = """
local found = {}
for n, key in ipairs(KEYS) do
    local kept = redis.call('HMGET', key, 'version', ARGV[2 * n])
    found[n] = kept[1] == ARGV[2 * n - 1] and kept[2]
end
return found
"""


class _Reader:
    """Values that are asked for together take one round trip."""

    def __init__(self, services: Services) -> None:
        self._store = services.store
        self.values: Batcher[tuple[str, str, str], Any] = Batcher(self._get_all)

    async def _get_all(self, wanted: list[tuple[str, str, str]]) -> list[Any]:
        keys, args = [one[0] for one in wanted], [part for one in wanted for part in one[1:]]
        with suppress(ApiError):
            found = await self._store.run(_GET, keys, *args)
            return [orjson.loads(one) if one else None for one in found]
        return [None] * len(wanted)


class Cached(Enum):
    """What is cached, and for how long."""

    DAILY = timedelta(hours=24)
    WEEKLY = timedelta(days=7)
    STREAK = timedelta(hours=1)
    HEATMAP = timedelta(days=30)

    def get(self, services: Services, user_id: UUID, version: UUID, dates: str) -> Awaitable[Any]:
        """None if there is no such value, or Redis is down."""
        return services.part(_Reader).values.load((self._key(user_id), version.hex, dates))

    async def put(self, store: Store, user_id: UUID, version: UUID, dates: str, value: Any) -> None:
        seconds = int(self.value.total_seconds())
        with suppress(ApiError):
            text = orjson.dumps(value)
            await store.run(_PUT, self._key(user_id), version.hex, dates, text, seconds)

    async def drop(self, store: Store, user_id: UUID) -> None:
        with suppress(ApiError):
            await store.run("redis.call('DEL', KEYS[1])", self._key(user_id))

    def _key(self, user_id: UUID) -> str:
        return f"study:{self.name.lower()}:{user_id.hex}"
