"""What a subscription's resolver returns: a description of where its events come from."""

from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from core.errors import Reason, bad_input
from core.keys import Keys
from datasources.outbox import Mark


def stream_topic(stream_id: UUID) -> str:
    return f"stream:{stream_id}"


def event_cursor(keys: Keys, stream_id: UUID, position: int, stamp: int | None) -> str:
    """Sealed, because gaps between positions would count other people's private events."""
    data = position.to_bytes(8) + (b"" if stamp is None else stamp.to_bytes(8))
    return keys.seal(f"events {stream_id}", data)


def event_mark(keys: Keys, stream_id: UUID, cursor: str) -> Mark:
    data = keys.open(f"events {stream_id}", cursor)
    if data is None:
        raise bad_input(Reason("INVALID_CURSOR", "`after` is not a cursor of this stream."))
    return Mark(int.from_bytes(data[:8]), int.from_bytes(data[8:]) if data[8:] else None)


@dataclass(frozen=True)
class Durable:
    """A stream in the outbox."""

    stream_id: UUID
    after: str | None
    attend: Callable[[], AbstractAsyncContextManager[None]] | None = None
    """Entered when the stream opens, and left when it ends for any reason."""

    @property
    def topic(self) -> str:
        return stream_topic(self.stream_id)


@dataclass(frozen=True)
class Notes:
    """Each note sent to a topic of the bus while the reader listens."""

    topic: str
    parse: Callable[[str], Any]


@dataclass(frozen=True)
class Watch:
    """A state in Redis: a snapshot first, then its changes."""

    topic: str
    load: Callable[[], Awaitable[Any]]
    change: Callable[[Any, Any], Any]
    """The event between two different states. The first state is None for the snapshot."""


Feed = Durable | Notes | Watch
