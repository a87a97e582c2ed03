"""What a subscription's resolver returns: a description of where its events come from."""

from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from core.errors import Reason, bad_input
from core.keys import Keys


def stream_topic(stream_id: UUID) -> str:
    return f"stream:{stream_id}"


def event_cursor(keys: Keys, stream_id: UUID, position: int) -> str:
    """Sealed, because gaps between positions would count other people's private events."""
    return keys.seal(f"events {stream_id}", position.to_bytes(8))


def event_position(keys: Keys, stream_id: UUID, cursor: str) -> int:
    data = keys.open(f"events {stream_id}", cursor)
    if data is None:
        raise bad_input(Reason("INVALID_CURSOR", "`after` is not a cursor of this stream."))
    return int.from_bytes(data)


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
