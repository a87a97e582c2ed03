"""Who is in a room now. Seats lapse unless their worker renews them."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from uuid import UUID, uuid4

from core.clock import Clock
from core.errors import ApiError
from datasources.bus import Bus
from datasources.database import Session
from datasources.redis import Store

SEAT_MS = 20_000
_RENEW_SECONDS = 5

# A room is a sorted set of "person:seat", scored by when the seat lapses.
_ENTER = """
local now, life, seat, limit = tonumber(ARGV[1]), tonumber(ARGV[2]), ARGV[3], tonumber(ARGV[4])
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
local people, count = {}, 0
for _, taken in ipairs(redis.call('ZRANGE', KEYS[1], 0, -1)) do
  local person = string.sub(taken, 1, 32)
  if not people[person] then people[person] = true; count = count + 1 end
end
if not people[string.sub(seat, 1, 32)] then
  if limit >= 0 and count >= limit then return 0 end
  count = count + 1
end
redis.call('ZADD', KEYS[1], now + life, seat)
redis.call('PEXPIRE', KEYS[1], life)
return count
"""
_RENEW = """
for i = 3, #ARGV do redis.call('ZADD', KEYS[1], ARGV[1] + ARGV[2], ARGV[i]) end
redis.call('PEXPIRE', KEYS[1], ARGV[2])
"""
_LEAVE = "for i = 1, #ARGV do redis.call('ZREM', KEYS[1], ARGV[i]) end"
_SEATS = "return redis.call('ZRANGEBYSCORE', KEYS[1], '(' .. ARGV[1], '+inf')"


@dataclass(frozen=True, slots=True)
class Seat:
    room: UUID
    person: UUID
    tab: UUID = field(default_factory=uuid4)

    def __str__(self) -> str:
        return f"{self.person.hex}:{self.tab.hex}"


def presence_topic(room: UUID) -> str:
    return f"presence:{room}"


class Presence:
    def __init__(self, store: Store, bus: Bus, clock: Clock) -> None:
        self._store = store
        self._bus = bus
        self._clock = clock
        self._held: dict[UUID, set[Seat]] = {}

    async def enter(self, seat: Seat, limit: int | None) -> int:
        """How many people are now in the room, or 0 if it was full."""
        topic = presence_topic(seat.room)
        args = (self._clock.millis(), SEAT_MS, str(seat), -1 if limit is None else limit)
        try:
            count: int = await self._store.run(_ENTER, topic, *args)
        except ApiError:
            # Chat goes on without Redis; the seat is written at the first renewal after that.
            count = 1
        if count:
            self._held.setdefault(seat.room, set()).add(seat)
            await self._bus.wake(topic)
        return count

    async def leave(self, seat: Seat) -> None:
        seats = self._held.get(seat.room, set())
        seats.discard(seat)
        if not seats:
            self._held.pop(seat.room, None)
        with suppress(ApiError):
            await self._store.run(_LEAVE, presence_topic(seat.room), str(seat))
        await self._bus.wake(presence_topic(seat.room))

    async def people(self, room: UUID) -> frozenset[UUID]:
        seats = await self._store.run(_SEATS, presence_topic(room), self._clock.millis())
        return frozenset(UUID(seat[:32]) for seat in seats)

    async def rooms(self, _: Session, rooms: Sequence[UUID]) -> list[frozenset[UUID]]:
        """`people` as a relation."""
        return await asyncio.gather(*map(self.people, rooms))

    async def renew(self) -> None:
        for room in list(self._held):
            topic = presence_topic(room)
            if seats := set(self._held.get(room, ())):
                await self._store.run(
                    _RENEW, topic, self._clock.millis(), SEAT_MS, *map(str, seats)
                )
                # A seat given up during the renewal may have been written back.
                if gone := seats - self._held.get(room, set()):
                    await self._store.run(_LEAVE, topic, *map(str, gone))

    async def keep_renewing(self) -> None:
        while True:
            await asyncio.sleep(_RENEW_SECONDS)
            with suppress(ApiError):
                await self.renew()
