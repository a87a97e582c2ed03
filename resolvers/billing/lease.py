"""Lets one request or job at a time talk to the providers about a user.

A lease is a value in a row, not a lock, so no connection is held while a provider is called.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID, uuid4

from core.errors import ApiError, Reason, unavailable
from core.tasks import stop_all
from datasources.billing import queries
from datasources.database import lock
from datasources.services import Services
from resolvers.context import Context, as_operator

_LASTS = timedelta(minutes=3)
_RETRY_SECONDS = 0.5
_BUSY = Reason(
    "BILLING_CHANGE_IN_PROGRESS", "Another billing change is under way for this account. Try again."
)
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
    try:
        for pause in _PAUSES:
            now = services.clock.now()
            if await queries.take_lease(db, user_id, lease.id, now, now + _LASTS):
                break
            await asyncio.sleep(pause)
        else:
            raise unavailable(_BUSY)
        yield lease
    finally:  # Also if taking it failed: that may have committed.
        await services.part(_Returns).give_back(lease)


class _Returns:
    """Gives leases back, if need be after an outage, which would else hold their users up."""

    def __init__(self, services: Services) -> None:
        self._db = services.database
        self._late: set[asyncio.Task[None]] = set()

    async def give_back(self, lease: Lease) -> None:
        if not await asyncio.shield(self._drop(lease)):
            task = asyncio.create_task(self._keep_trying(lease))
            self._late.add(task)
            task.add_done_callback(self._late.discard)

    async def aclose(self) -> None:
        await stop_all(self._late)

    async def _keep_trying(self, lease: Lease) -> None:
        for _ in range(int(_LASTS.total_seconds() / _RETRY_SECONDS)):  # Then it has run out.
            await asyncio.sleep(_RETRY_SECONDS)
            if await self._drop(lease):
                return

    async def _drop(self, lease: Lease) -> bool:
        with suppress(ApiError):
            await queries.drop_lease(self._db, lease.user_id, lease.id)
            return True
        return False
