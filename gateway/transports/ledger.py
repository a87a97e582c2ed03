"""Counts what connections hold of one resource, and makes room when it runs out."""

from collections import Counter
from collections.abc import Callable, Hashable
from typing import Generic, Protocol, TypeVar

# Finding the victims looks at every holder, so it frees more than one needs.
_ROOM = 0.95


class Owned(Protocol):
    def owner(self) -> Hashable: ...


H = TypeVar("H", bound=Owned)


class Ledger(Generic[H]):
    """Past its limit it evicts the oldest holder of the owner who holds the most.

    Refusing the newest instead would let one caller fill it and keep everyone else out.
    """

    def __init__(self, limit: int, evict: Callable[[H], None]) -> None:
        self.total = 0
        self.held: dict[H, int] = {}
        self._limit = limit
        self._evict = evict

    def hold(self, holder: H, amount: int) -> None:
        """Replaces what it held before."""
        if not amount:
            self.total -= self.held.pop(holder, 0)
            return
        self.total += amount - self.held.get(holder, 0)
        self.held[holder] = amount
        if self.total > self._limit:
            self._make_room()

    def held_by(self, owner: Hashable) -> int:
        return sum(amount for holder, amount in self.held.items() if holder.owner() == owner)

    def _make_room(self) -> None:
        """The last holder stays, so whatever one request may be is never too much here."""
        totals: Counter[Hashable] = Counter()
        ranked = []
        # From the newest back, so each is ranked by what its owner holds when its turn comes.
        for age, (holder, amount) in enumerate(reversed(self.held.items())):
            totals[owner := holder.owner()] += amount
            ranked.append((totals[owner], age, holder))
        ranked.sort()
        while self.total > self._limit * _ROOM and len(ranked) > 1:
            victim = ranked.pop()[2]
            self.hold(victim, 0)
            self._evict(victim)
