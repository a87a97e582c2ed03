"""Threads for which a transaction does not wait with its connection, where it can give that up."""

from collections.abc import Callable, Hashable
from typing import ParamSpec, TypeVar

from core.threads import Threads
from datasources.transactions import suspend_transaction

P = ParamSpec("P")
T = TypeVar("T")


class SuspendingThreads(Threads):
    async def run(
        self, caller: Hashable, work: Callable[P, T], /, *args: P.args, **keywords: P.kwargs
    ) -> T:
        return await super().run(await suspended(caller), work, *args, **keywords)


async def suspended(caller: Hashable) -> Hashable:
    """Suspends this task's transaction, and gives the name under which to wait for a turn."""
    # If it cannot be, others wait for its locks, so it goes ahead of the caller's other work.
    return caller if await suspend_transaction() else object()
