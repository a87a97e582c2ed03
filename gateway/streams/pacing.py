"""Keeps the rounds of one caller, or of one heavy question, from taking over a worker."""

import asyncio
import time
from collections.abc import Awaitable, Hashable, Sequence
from typing import TypeVar

from core.turns import Turns
from datasources.fairness import Fairness, charge_nobody
from gateway.streams.lanes import Lane
from gateway.streams.reader import Reader

T = TypeVar("T")

# An owner's rounds are free to take a tenth of the time, after a burst of 50 ms.
_FREE_SHARE = 0.1
_FREE_DEBT_SECONDS, _MOST_DEBT_SECONDS = 0.5, 3.0
_REST_FACTOR = 3
_LONGEST_REST = 1.0


class Pacer:
    """Work is estimated from what was rendered. The time that a round took would not do, as on a
    busy worker every round is slow.
    """

    def __init__(self, fairness: Fairness) -> None:
        self._fairness = fairness
        self._paid_at: dict[Hashable, float] = {}
        # Rests are taken one after another, which bounds the sum over all owners too.
        self._rests = Turns(1)

    async def run(self, lane: Lane, readers: Sequence[Reader], work: Awaitable[T]) -> T:
        """Runs one round, whose results are sent before any rest."""
        charge_nobody()
        owner: Hashable = readers[0].caller
        if any(reader.caller != owner for reader in readers):
            if lane.key is None:
                return await work
            owner = lane
        before = _effort(readers)
        costly = any(reader.operation.costly for reader in readers)
        with self._fairness.on_behalf(owner, costly=costly):
            result = await work
        seconds = _effort(readers) - before
        if seconds and self._in_debt(owner, seconds):
            async with self._rests.take(owner):
                if lane.readers:
                    await asyncio.sleep(min(_REST_FACTOR * seconds, _LONGEST_REST))
        return result

    def forget_paid(self) -> None:
        now = time.monotonic()
        self._paid_at = {owner: at for owner, at in self._paid_at.items() if at > now}

    def _in_debt(self, owner: Hashable, seconds: float) -> bool:
        now = time.monotonic()
        debt = max(0, self._paid_at.get(owner, now) - now) + seconds / _FREE_SHARE
        self._paid_at[owner] = now + min(debt, _MOST_DEBT_SECONDS)
        return debt > _FREE_DEBT_SECONDS


def _effort(readers: Sequence[Reader]) -> float:
    return sum(reader.effort for reader in readers)
