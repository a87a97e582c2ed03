"""Splits a topic's readers into lanes, each with rounds of its own.

Nearly all readers share one lane. Those whose results are slow to make get another, so that the
rest do not wait for them.
"""

from collections import Counter, deque
from collections.abc import Hashable
from dataclasses import dataclass, field

from gateway.streams.reader import Reader
from gateway.streams.replays import Replays
from gateway.streams.roster import Roster
from resolvers.feeds import Feed

_LIGHT_COST = 100
_LIGHT_BYTES = 65_536
# Enough for one person's devices and tabs. Any more of their readers share a lane of their own.
_READERS_PER_CALLER = 5
_MOST_NOTES = 1_000


@dataclass(eq=False)
class Lane:
    feed: Feed
    key: Hashable
    """None for the shared lane."""
    readers: dict[Reader, None] = field(default_factory=dict)
    notes: deque[str] = field(default_factory=lambda: deque(maxlen=_MOST_NOTES))
    due: bool = False
    running: bool = False
    replays: Replays = field(default_factory=Replays)
    roster: Roster = field(default_factory=Roster)
    """Of the live readers."""


class Topic:
    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self.lanes: dict[Hashable, Lane] = {}
        self.readers: dict[Reader, Lane] = {}
        self._callers: Counter[Hashable] = Counter()
        """How many readers each has outside their own lane."""

    def add(self, reader: Reader) -> None:
        key: Hashable
        if self._callers[reader.caller] >= _READERS_PER_CALLER:
            key = (reader.caller,)
        else:
            self._callers[reader.caller] += 1
            # Those who ask the same heavy question still share its result.
            key = reader.question if reader.operation.cost > _LIGHT_COST else None
        self._enter(reader, key)

    def remove(self, reader: Reader) -> None:
        if self._leave(reader).key != (reader.caller,):
            self._callers[reader.caller] -= 1
            if not self._callers[reader.caller]:
                del self._callers[reader.caller]

    def move_heavy(self, shared: Lane) -> bool:
        """Between rounds: a cheap selection may turn out to be long. Returns whether any moved."""
        heavy = {one.question for one in shared.readers if one.longest_result > _LIGHT_BYTES}
        if not heavy or shared.notes:  # Waiting notes would be lost to those who move.
            return False
        moving = [one for one in shared.readers if one.question in heavy and one.live]
        for reader in moving:
            self._leave(reader)
            self._enter(reader, reader.question)
        return bool(moving)

    def _enter(self, reader: Reader, key: Hashable) -> None:
        if key not in self.lanes:
            self.lanes[key] = Lane(self.feed, key)
        lane = self.readers[reader] = self.lanes[key]
        lane.readers[reader] = None

    def _leave(self, reader: Reader) -> Lane:
        lane = self.readers.pop(reader)
        del lane.readers[reader]
        if not lane.readers:
            del self.lanes[lane.key]
        return lane
