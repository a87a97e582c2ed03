"""How much of a worker's memory one caller's requests and answers may take."""

from collections import Counter
from collections.abc import AsyncIterator, Hashable, Iterator
from contextlib import AbstractContextManager, asynccontextmanager, contextmanager, nullcontext

from core.errors import ApiError, Code, Reason
from core.turns import Turns
from datasources.services import Services
from gateway.transports.connections import Connections

# Less is not worth counting. The limit on a caller's operations bounds it.
_UNCOUNTED_BYTES = 64 * 2**10
_NOTHING = nullcontext()

UNCOUNTED_COST = 200
"""A query of a lower cost never waits for the caller's others."""


class CallerMemory:
    def __init__(self, services: Services) -> None:
        self._max_unsent = services.settings.max_caller_unsent_bytes
        self._max_held = services.settings.max_caller_request_bytes
        self._unsent = services.part(Connections).unsent
        self._held: Counter[Hashable] = Counter()
        self._max_cost = services.settings.max_cost
        self._building: dict[Hashable, Turns] = {}

    def check_unsent(self, caller: Hashable) -> None:
        limit = self._max_unsent
        if self._unsent.total > limit and self._unsent.held_by(caller) > limit:
            reason = Reason(
                "TOO_MUCH_UNREAD",
                "Over {limit:,} bytes of your answers are unread. Read them first.",
                limit=limit,
            )
            raise ApiError(Code.RATE_LIMITED, reason, limit=limit, retryAfter=1)

    def holding(self, caller: Hashable, size: int) -> AbstractContextManager[None]:
        """For `with`. A caller's only request is never refused."""
        return _NOTHING if size < _UNCOUNTED_BYTES else self._hold(caller, size)

    @asynccontextmanager
    async def building(self, caller: Hashable, cost: int) -> AsyncIterator[None]:
        """Waits until the caller's running queries cost no more together than one may alone.

        Their statements take turns anyway, so side by side they would only keep more rows.
        """
        if (turns := self._building.get(caller)) is None:
            turns = self._building[caller] = Turns(self._max_cost)
        try:
            async with turns.take(object(), cost):
                yield
        finally:
            if not turns.asked:
                del self._building[caller]

    @contextmanager
    def _hold(self, caller: Hashable, size: int) -> Iterator[None]:
        if (held := self._held[caller]) and held + size > self._max_held:
            reason = Reason(
                "TOO_MUCH_AT_ONCE",
                "Your unanswered requests take over {limit:,} bytes. Wait for their answers.",
                limit=self._max_held,
            )
            raise ApiError(Code.RATE_LIMITED, reason, limit=self._max_held, retryAfter=1)
        self._held[caller] += size
        try:
            yield
        finally:
            self._held[caller] -= size
            if not self._held[caller]:
                del self._held[caller]
