"""The readers of one stream who wait for a page of a replay, and which of them share the next."""

from datasources.services import Services
from gateway.streams.durable import page_size
from gateway.streams.reader import Reader

# This bounds the memory of a round. The rest share the round after it.
_MOST_READERS = 500


class Replays:
    """One round runs at a time, so those who come while it runs are served together."""

    def __init__(self) -> None:
        self.running = False
        self._waiting: dict[Reader, None] = {}

    def add(self, reader: Reader) -> None:
        self._waiting[reader] = None

    def next_round(self, services: Services) -> list[Reader]:
        """The reader who has waited longest, and those whom the same page serves."""
        waiting = [reader for reader in self._waiting if reader.wants_page]
        self._waiting = dict.fromkeys(waiting)
        if not waiting:
            return []
        first = waiting[0]
        size = page_size(services, first)
        # A costly selection has short pages, which must not slow other replays.
        alike = [reader for reader in waiting if page_size(services, reader) == size]
        start = min(r.position for r in alike if r.position > first.position - size)
        chosen = [r for r in alike if start <= r.position < start + size][:_MOST_READERS]
        for reader in chosen:
            del self._waiting[reader]
        return chosen
