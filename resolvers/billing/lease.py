"""Lets one request or job at a time talk to the providers about a user.

A lease is a value in a row, not a lock, so no connection is held while a provider is called.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID, uuid4

from core.errors import ApiError, unavailable
from datasources.billing import queries
from datasources.database import lock
from datasources.services import Services
from resolvers.context import Context, as_operator

_LASTS = timedelta(minutes=3)
_BUSY = "Another billing change is under way for this account. Try again."
_PAUSES = [0.02] * 10 + [0.1] * 18 + [0.5] * 26  # 15 seconds in all.


@dataclass(frozen=True)
class Lease:
    services: Services
    user_id: UUID
    id: UUID

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Context]:
        """Holds the user's lock. Refused once another has taken over, whose facts are newer."""
        async with as_operator(self.services) as ctx:
            await lock(ctx.db, self.user_id)
            if not await queries.extend_lease(ctx.db, self.user_id, self.id, ctx.now + _LASTS):
                raise unavailable(_BUSY)
            yield ctx


@asynccontextmanager
async def leased(services: Services, user_id: UUID) -> AsyncIterator[Lease]:
    db, lease = services.database, Lease(services, user_id, uuid4())
    await queries.account_of(db, user_id)
    for pause in _PAUSES:
        now = services.clock.now()
        if await queries.take_lease(db, user_id, lease.id, now, now + _LASTS):
            break
        await asyncio.sleep(pause)
    else:
        raise unavailable(_BUSY)
    try:
        yield lease
    finally:
        with suppress(ApiError):  # It runs out by itself.
            await asyncio.shield(queries.drop_lease(db, user_id, lease.id))
