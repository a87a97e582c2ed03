"""Rate limits that hold across workers."""

import math
from contextlib import suppress
from dataclasses import dataclass

from core.clock import Clock
from core.errors import ApiError, Code
from datasources.redis import Store

# A log of the latest allowed attempts. Refused ones are not logged, so they cost nothing.
# The time is an argument, not Redis's own, so that it comes from the injected clock.
_SPEND = """
local now, limit, window = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local oldest = tonumber(redis.call('LINDEX', KEYS[1], limit - 1))
if oldest and oldest + window > now then return oldest + window - now end
redis.call('LPUSH', KEYS[1], ARGV[1])
redis.call('LTRIM', KEYS[1], 0, limit - 1)
redis.call('PEXPIRE', KEYS[1], window)
return 0
"""


@dataclass(frozen=True, slots=True)
class Rate:
    name: str
    limit: int
    seconds: int = 60
    fail_closed: bool = False
    """Refuse rather than allow while Redis is down. For anything that can be guessed."""


class Rates:
    def __init__(self, store: Store, clock: Clock) -> None:
        self._store = store
        self._clock = clock

    async def spend(self, rate: Rate, who: str) -> None:
        """Counts one attempt, or raises RATE_LIMITED."""
        key = _key(rate, who)
        try:
            wait = await self._store.run(
                _SPEND, key, self._clock.millis(), rate.limit, rate.seconds * 1000
            )
        except ApiError:
            if rate.fail_closed:
                raise
            return
        if wait:
            seconds = min(math.ceil(wait / 1000), rate.seconds)
            message = f"Too many attempts. Try again in {seconds} s."
            raise ApiError(Code.RATE_LIMITED, message, retryAfter=seconds)

    async def refund(self, rate: Rate, who: str) -> None:
        """Takes one attempt back. To count failures only, spend first and refund a success."""
        with suppress(ApiError):
            await self._store.run("redis.call('LPOP', KEYS[1])", _key(rate, who))

    async def clear(self, rate: Rate, who: str) -> None:
        with suppress(ApiError):
            await self._store.run("redis.call('DEL', KEYS[1])", _key(rate, who))


def _key(rate: Rate, who: str) -> str:
    return f"rate:{rate.name}:{who}"
