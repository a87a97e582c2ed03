"""Durable events, numbered in commit order within each stream."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple
from uuid import UUID

import orjson
from pydantic import BaseModel
from sqlalchemy import BigInteger, Uuid
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlmodel import Field, SQLModel

from core.errors import SetupError
from datasources.database import Session, fetch_value
from datasources.deferred import Write, shifted

KEPT_FOR = timedelta(days=7)


class Stream(SQLModel, table=True):
    __tablename__ = "streams"

    id: UUID = Field(primary_key=True)
    head: int = Field(sa_type=BigInteger)
    pruned_through: int = Field(sa_type=BigInteger)


class StoredEvent(SQLModel, table=True):
    __tablename__ = "events"

    stream_id: UUID = Field(primary_key=True)
    position: int = Field(primary_key=True, sa_type=BigInteger)
    kind: str
    body: dict[str, Any] = Field(sa_type=JSONB)
    audience: list[UUID] | None = Field(sa_type=ARRAY(Uuid))
    last_for: list[UUID] = Field(sa_type=ARRAY(Uuid))
    created_at: datetime = Field(index=True)


@dataclass(frozen=True, slots=True)
class Envelope:
    stream_id: UUID
    position: int
    created_at: datetime
    audience: frozenset[UUID] | None
    """The only users who get the event, or None for every reader."""
    last_for: frozenset[UUID]
    """The users whose right to the stream ends with this event."""


class Event(BaseModel):
    """Holds ids, not content, so that a replay shows things as they are today.

    The class and field names are stored: do not rename them.
    """

    kinds: ClassVar[dict[str, type["Event"]]] = {}
    # A slot, as pydantic's private attributes take microseconds to read.
    __slots__ = ("envelope",)

    if TYPE_CHECKING:

        @property
        def envelope(self) -> Envelope: ...

    @property
    def group_id(self) -> UUID:
        return self.envelope.stream_id

    def __init_subclass__(cls) -> None:
        if (other := Event.kinds.get(cls.__name__, cls)).__module__ != cls.__module__:
            raise SetupError(f"the event {cls.__name__} is taken, by {other.__module__}")
        Event.kinds[cls.__name__] = cls


class Span(NamedTuple):
    pruned_through: int
    head: int


def head_sql(stream: str = "t.id") -> str:
    """A computed column: the newest position of a row's stream, in the row's own snapshot."""
    return f"coalesce((SELECT s.head FROM streams s WHERE s.id = {stream}), 0)"


# The stream's row stays locked until commit, so positions become visible in order.
_APPEND = Write(
    "INSERT INTO events (stream_id, position, kind, body, audience, last_for, created_at)"
    " SELECT $1, head, $2, $3, $4, $5, $6 FROM advanced_stream",
    using="advanced_stream AS ("
    "INSERT INTO streams AS s (id, head, pruned_through) VALUES ($1, 1, 0)"
    " ON CONFLICT (id) DO UPDATE SET head = s.head + 1 RETURNING head)",
)

POSITION = "(SELECT head FROM advanced_stream)"
"""The new event's position, in a statement that is given to `append_with`."""


async def append(
    db: Session,
    stream_id: UUID,
    event: Event,
    now: datetime,
    audience: Sequence[UUID] | None,
    last_for: Sequence[UUID],
) -> None:
    await db.defer(_APPEND, *_stored(stream_id, event, now, audience, last_for))


class Query(NamedTuple):
    """A statement with no WITH of its own, and the class of its rows."""

    sql: str
    args: tuple[Any, ...] = ()
    row: Any = None


async def append_with(
    db: Session,
    query: Query,
    stream_id: UUID,
    event: Event,
    now: datetime,
    audience: Sequence[UUID] | None,
    last_for: Sequence[UUID],
) -> Any:
    """Appends at once, as part of a statement that needs `POSITION`. Returns its one row."""
    stored = _stored(stream_id, event, now, audience, last_for)
    sql = _after_append(query.sql, len(query.args))
    (row,) = await db.fetch(sql, *query.args, *stored, row=query.row)
    return row


@cache
def _after_append(sql: str, taken: int) -> str:
    return shifted(f"WITH {_APPEND.using}, appended AS ({_APPEND.body}) ", taken) + sql


def _stored(
    stream_id: UUID,
    event: Event,
    now: datetime,
    audience: Sequence[UUID] | None,
    last_for: Sequence[UUID],
) -> tuple[Any, ...]:
    """The lists are copied, as their owner may change them before they are sent."""
    only = None if audience is None else list(audience)
    return stream_id, type(event).__name__, event.model_dump(mode="json"), only, list(last_for), now


_COLUMNS = "stream_id, position, created_at, audience, last_for, kind, body"


async def read(db: Session, stream_id: UUID, after: int, limit: int) -> list[Event]:
    rows = await db.fetch(
        f"SELECT {_COLUMNS} FROM events WHERE stream_id = $1 AND position > $2"
        " ORDER BY position LIMIT $3",
        *(stream_id, after, limit),
    )
    return [_event(*row) for row in rows]


async def farewells(db: Session, stream_id: UUID, after: int, users: Sequence[UUID]) -> list[Event]:
    """The events that end the stream for any of `users`."""
    rows = await db.fetch(
        f"SELECT {_COLUMNS} FROM events WHERE stream_id = $1 AND position > $2 AND last_for && $3"
        " ORDER BY position",
        *(stream_id, after, users),
    )
    return [_event(*row) for row in rows]


async def spans(db: Session, stream_ids: Sequence[UUID]) -> list[Span]:
    sql = "SELECT id, pruned_through, head FROM streams WHERE id = ANY($1)"
    found = {key: Span(*span) for key, *span in await db.fetch(sql, stream_ids)}
    return [found.get(key, Span(0, 0)) for key in stream_ids]


async def last_seen(db: Session, keys: Sequence[tuple[UUID, int, UUID | None]]) -> list[int]:
    """For each (stream, head, user): the newest position up to the head that the user gets."""
    rows = await db.fetch(
        """
        SELECT coalesce(
            (SELECT e.position FROM events e
             WHERE e.stream_id = k.stream_id AND e.position <= k.head
               AND (e.audience IS NULL OR k.user_id = ANY(e.audience))
             ORDER BY e.position DESC LIMIT 1),
            (SELECT s.pruned_through FROM streams s WHERE s.id = k.stream_id),
            0)
        FROM unnest($1::uuid[], $2::bigint[], $3::uuid[])
            WITH ORDINALITY k(stream_id, head, user_id, n)
        ORDER BY k.n
        """,
        *zip(*keys, strict=True),
    )
    return [row[0] for row in rows]


async def prune(db: Session, now: datetime, limit: int) -> int:
    """Drops some expired events, always from the start of a stream. Returns how many."""
    count: int = await fetch_value(
        db,
        """
        WITH cut AS (
            SELECT stream_id, max(position) AS position
            FROM (SELECT stream_id, position FROM events WHERE created_at < $1
                  ORDER BY created_at, position LIMIT $2) old
            GROUP BY stream_id
        ), marked AS (
            UPDATE streams s SET pruned_through = greatest(s.pruned_through, cut.position)
            FROM cut WHERE s.id = cut.stream_id
        ), dropped AS (
            DELETE FROM events e USING cut
            WHERE e.stream_id = cut.stream_id AND e.position <= cut.position RETURNING 1
        )
        SELECT count(*) FROM dropped
        """,
        *(now - KEPT_FOR, limit),
    )
    return count


def packed(stream_id: UUID, position: int, event: Event, now: datetime) -> bytes:
    """For the job queue, which may hold an event for longer than its stream does."""
    body = event.model_dump(mode="json")
    return orjson.dumps([str(stream_id), position, now, type(event).__name__, body])


def unpacked(payload: bytes) -> Event:
    stream_id, position, now, kind, body = orjson.loads(payload)
    return _event(UUID(stream_id), position, datetime.fromisoformat(now), None, [], kind, body)


def _event(
    stream_id: UUID,
    position: int,
    created_at: datetime,
    audience: list[UUID] | None,
    last_for: list[UUID],
    kind: str,
    body: dict[str, Any],
) -> Event:
    # During an upgrade, a newer worker may write a kind that this one cannot show.
    event = Event.kinds.get(kind, Event).model_validate(body)
    only = None if audience is None else frozenset(audience)
    envelope = Envelope(stream_id, position, created_at, only, frozenset(last_for))
    object.__setattr__(event, "envelope", envelope)
    return event
