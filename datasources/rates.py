"""Rate limits that hold across workers."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from core.clock import Clock
from core.errors import ApiError, Code, Reason
from datasources.lockouts import Lockouts
from datasources.redis import Store

# A log of the latest allowed attempts. Refused ones are not logged, so they cost nothing.
# The time is an argument, not Redis's own, so that it comes from the injected clock.
_SPEND = """
local now, limit, window = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local waits = {}
for n, key in ipairs(KEYS) do
    local oldest = tonumber(redis.call('LINDEX', key, limit - 1))
    waits[n] = oldest and math.max(0, oldest + window - now) or 0
    if waits[n] == 0 and ARGV[4] == '1' then
        redis.call('LPUSH', key, ARGV[1])
        redis.call('LTRIM', key, 0, limit - 1)
        redis.call('PEXPIRE', key, window)
    end
end
return waits
"""


@dataclass(frozen=True, slots=True)
class Rate:
    name: str
    limit: int
    seconds: int = 60
    fail_closed: bool = False
    """Refuse rather than allow while Redis is down. For anything that can be guessed."""
    durable: bool = False
    """Count in Postgres, and refuse while that is down. For a lockout, which must not be lost."""


class Rates:
    def __init__(self, store: Store, lockouts: Lockouts, clock: Clock) -> None:
        self._lockouts = lockouts
        self._store = store
        self._clock = clock

    async def spend(self, rate: Rate, who: str) -> None:
        """Counts one attempt, or raises RATE_LIMITED."""
        (refusal,) = await self.spend_all(rate, [who])
        if refusal:
            raise refusal

    async def check(self, rate: Rate, who: str) -> None:
        """Raises RATE_LIMITED if `spend` would, and counts nothing."""
        (refusal,) = await self.spend_all(rate, [who], count=False)
        if refusal:
            raise refusal

    async def spend_all(
        self, rate: Rate, callers: Sequence[str], *, count: bool = True
    ) -> list[ApiError | None]:
        """Counts one attempt for each, in order, and gives the refusals."""
        keys = [_key(rate, who) for who in callers]
        terms = (self._clock.millis(), rate.limit, rate.seconds * 1000)
        try:
            if rate.durable:
                waits = [await self._lockouts.spend(key, *terms, count) for key in keys]
            else:
                waits = await self._store.run(_SPEND, keys, *terms, int(count))
        except ApiError as error:
            return [error if rate.fail_closed or rate.durable else None] * len(keys)
        return [
            _too_many(min(math.ceil(wait / 1000), rate.seconds)) if wait else None for wait in waits
        ]

    async def refund(self, rate: Rate, who: str) -> None:
        """Takes one attempt back. To count failures only, spend first and refund a success."""
        with suppress(ApiError):
            if rate.durable:
                await self._lockouts.refund(_key(rate, who))
            else:
                await self._store.run("redis.call('LPOP', KEYS[1])", _key(rate, who))

    async def clear(self, rate: Rate, who: str) -> None:
        with suppress(ApiError):
            if rate.durable:
                await self._lockouts.clear(_key(rate, who))
            else:
                await self._store.run("redis.call('DEL', KEYS[1])", _key(rate, who))


def _too_many(seconds: int) -> ApiError:
    message = Reason(
        "TOO_MANY_ATTEMPTS", "Too many attempts. Try again in {retryAfter} s.", retryAfter=seconds
    )
    return ApiError(Code.RATE_LIMITED, message, retryAfter=seconds)


def _key(rate: Rate, who: str) -> str:
    return f"rate:{rate.name}:{who}"
