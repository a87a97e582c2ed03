"""Runs work that would hold up the event loop."""

import asyncio
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from typing import ParamSpec, TypeVar

from core.turns import Turns

P = ParamSpec("P")
T = TypeVar("T")


class Threads:
    """A pool of its own, since asyncio's also looks up addresses and flushes files."""

    def __init__(self, count: int, name: str) -> None:
        self.turns = Turns(count)
        self._pool = ThreadPoolExecutor(count, name)

    async def run(
        self, caller: Hashable, work: Callable[P, T], /, *args: P.args, **keywords: P.kwargs
    ) -> T:
        """Waits for the caller's turn. If cancelled, it still holds that until the thread ends."""
        async with self.turns.take(caller):
            context = copy_context()
            running = asyncio.get_running_loop().run_in_executor(
                self._pool, context.run, partial(work, *args, **keywords)
            )
            try:
                return await asyncio.shield(running)
            except asyncio.CancelledError:
                await asyncio.gather(running, return_exceptions=True)
                raise
            finally:
                # Its error refers to this frame, and the cycle would keep the whole request alive.
                del running

    async def aclose(self) -> None:
        self._pool.shutdown(wait=False)
