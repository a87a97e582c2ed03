"""How much of a worker's connections and threads each caller, and each operation, may hold.

A caller waits at semaphores of their own before they join the queue that all share. However much
they ask for, only a few of their requests are then ahead of anyone else's.
"""

from asyncio import Semaphore
from collections import defaultdict
from collections.abc import Hashable
from contextvars import ContextVar
from functools import partial

from core.errors import ApiError, Code, Reason
from core.settings import Settings
from core.threads import Threads

_current: ContextVar["Allowance | None"] = ContextVar("allowance", default=None)


class _Caller:
    """Kept while any of the caller's work runs."""

    __slots__ = ("allowances", "connections", "costly", "operations")

    def __init__(self, connections: int) -> None:
        self.allowances = self.operations = 0
        self.connections = Semaphore(connections)
        self.costly: Semaphore | None = None


class Fairness:
    """One for each worker."""

    def __init__(self, settings: Settings) -> None:
        size = settings.pool_size
        self.max_operations = settings.max_caller_operations
        self.request_connections = max(1, int(size * settings.request_pool_share))
        self.costly = Semaphore(max(1, size // 2))
        """The costly operations of all callers together leave half of the pool to the rest."""
        self.callers: defaultdict[Hashable, _Caller] = defaultdict(
            partial(_Caller, max(1, int(size * settings.caller_pool_share)))
        )
        # Hashing has threads of its own, so that no import holds up a sign-in. Each keeps 19 MB.
        self.hashing = Threads(settings.hashing_threads, "hashing")

    def operation(self, caller: Hashable, *, costly: bool = False) -> "Allowance":
        """For `with`, which raises RATE_LIMITED if the caller has too many running."""
        return Allowance(self, caller, costly, 1)

    def on_behalf(self, caller: Hashable, *, costly: bool = False) -> "Allowance":
        """For `with`, around work that is never refused, such as a round of a stream."""
        return Allowance(self, caller, costly, 0)


class Allowance:
    """What the block, and each task that it starts, takes until its end counts for `caller`."""

    __slots__ = ("_counts", "_own", "_token", "caller", "costly", "fairness", "semaphores")

    def __init__(self, fairness: Fairness, caller: Hashable, costly: bool, counts: int) -> None:
        self.fairness = fairness
        self.caller = caller
        self.costly = costly
        self.semaphores: tuple[Semaphore, ...] = ()
        """Those to pass, in this order, for each connection. Empty once the block has ended."""
        self._counts = counts

    def __enter__(self) -> None:
        fairness = self.fairness
        own = self._own = fairness.callers[self.caller]
        if self._counts and own.operations >= fairness.max_operations:
            raise _too_many(fairness.max_operations)
        own.allowances += 1
        own.operations += self._counts
        if self.costly:
            own.costly = own.costly or Semaphore(1)
            self.semaphores = (own.costly, own.connections, fairness.costly)
        else:
            self.semaphores = (Semaphore(fairness.request_connections), own.connections)
        self._token = _current.set(self)

    def __exit__(self, *_: object) -> None:
        _current.reset(self._token)
        self.semaphores = ()
        own = self._own
        own.allowances -= 1
        own.operations -= self._counts
        if not own.allowances:
            del self.fairness.callers[self.caller]


def current_allowance() -> Allowance | None:
    """None in jobs and commands, and in work that is done for many callers at once."""
    allowance = _current.get()
    return allowance if allowance and allowance.semaphores else None


def charge_nobody() -> None:
    """For a task that serves many callers, which must not wait for the one who started it."""
    _current.set(None)


def _too_many(limit: int) -> ApiError:
    reason = Reason(
        "TOO_MANY_CALLER_OPERATIONS",
        "A caller runs at most {limit:,} operations at once.",
        limit=limit,
    )
    return ApiError(Code.RATE_LIMITED, reason, limit=limit, retryAfter=1)
