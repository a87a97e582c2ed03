"""How many long-lived operations one caller may keep open on a worker, and how costly."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from core.errors import ApiError, Code, Reason
from datasources.services import Services

_LEAST_RESULT_BYTES = 131_072


@dataclass(slots=True)
class _Spent:
    streams: int = 0
    cost: int = 0


class StreamBudget:
    """Counts over all of a caller's sockets and HTTP streams. `Engine.subscribe` takes from it."""

    def __init__(self, services: Services) -> None:
        settings = services.settings
        self._max_streams = settings.max_caller_streams
        # Any operation that may run at all fits an empty budget.
        self._max_cost = max(settings.max_caller_stream_cost, settings.max_cost)
        self._max_bytes = settings.max_answer_bytes
        self._spent: dict[Hashable, _Spent] = {}

    def result_bytes(self, caller: Hashable) -> int:
        """The most for one run. A round holds all of a caller's results at once."""
        streams = self._spent[caller].streams if caller in self._spent else 1
        return min(self._max_bytes, max(2 * self._max_bytes // streams, _LEAST_RESULT_BYTES))

    def take(self, caller: Hashable, cost: int) -> Callable[[], None]:
        """Raises RATE_LIMITED, or returns the function to call, once, when the stream has ended."""
        spent = self._spent.get(caller) or _Spent()
        if spent.streams >= self._max_streams:
            message = Reason(
                "TOO_MANY_STREAMS",
                "A caller keeps at most {limit:,} streams open. End one first.",
                limit=self._max_streams,
            )
            raise ApiError(Code.RATE_LIMITED, message, limit=self._max_streams, retryAfter=1)
        if spent.cost + cost > self._max_cost:
            message = Reason(
                "STREAMS_TOO_COSTLY",
                "A caller's open streams cost at most {limit:,} in all. End one first,"
                " or select less.",
                limit=self._max_cost,
            )
            raise ApiError(Code.RATE_LIMITED, message, limit=self._max_cost, retryAfter=1)
        self._spent[caller] = spent
        spent.streams += 1
        spent.cost += cost

        def give_back() -> None:
            spent.streams -= 1
            spent.cost -= cost
            if not spent.streams:
                del self._spent[caller]

        return give_back
