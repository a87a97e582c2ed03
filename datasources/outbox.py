"""Durable events, numbered in commit order within each stream."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple
from uuid import UUID

import orjson
from pydantic import BaseModel
from sqlalchemy import BigInteger, Uuid, text
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlmodel import Field, SQLModel

from core.errors import SetupError
from datasources.database import Session, fetch_value
from datasources.deferred import Write, shifted

KEPT_FOR = timedelta(days=7)
# In Postgres's own spelling, by which the model is compared with the database.
_RANDOM = "((random() * ('9000000000000000'::numeric)::double precision))::bigint"


class Stream(SQLModel, table=True):
    __tablename__ = "streams"

    id: UUID = Field(primary_key=True)
    head: int = Field(sa_type=BigInteger)
    pruned_through: int = Field(sa_type=BigInteger)
    pruned_stamp: int | None = Field(default=None, sa_type=BigInteger)


class StoredEvent(SQLModel, table=True):
    __tablename__ = "events"

    stream_id: UUID = Field(primary_key=True)
    position: int = Field(primary_key=True, sa_type=BigInteger)
    kind: str
    body: dict[str, Any] = Field(sa_type=JSONB)
    audience: list[UUID] | None = Field(sa_type=ARRAY(Uuid))
    last_for: list[UUID] = Field(sa_type=ARRAY(Uuid))
    created_at: datetime = Field(index=True)
    # A database that is put back gives its positions out again, but never with the same stamps.
    stamp: int | None = Field(
        sa_type=BigInteger, sa_column_kwargs={"server_default": text(_RANDOM)}
    )


class Mark(NamedTuple):
    """What a cursor holds. The start of a stream has no stamp, nor has an event of 0.1.0."""

    position: int
    stamp: int | None


@dataclass(frozen=True, slots=True)
class Envelope:
    stream_id: UUID
    position: int
    created_at: datetime
    audience: frozenset[UUID] | None
    """The only users who get the event, or None for every reader."""
    last_for: frozenset[UUID]
    """The users whose right to the stream ends with this event."""
    stamp: int | None = None


class Event(BaseModel):
    """Holds ids, not content, so that a replay shows things as they are today.

    The class and field names are stored: do not rename them.
    """

    kinds: ClassVar[dict[str, type["Event"]]] = {}
    ends_group: ClassVar[bool] = False
    """Whether it tells only that the group is deleted. Guests get it, though their tokens end."""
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


_COLUMNS = "stream_id, position, created_at, audience, last_for, kind, body, stamp"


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


async def last_seen(db: Session, keys: Sequence[tuple[UUID, int, UUID | None]]) -> list[Mark]:
    """For each (stream, head, user): the newest event up to the head that the user gets."""
    rows = await db.fetch(
        """
        SELECT coalesce(seen.position, 0), seen.stamp
        FROM unnest($1::uuid[], $2::bigint[], $3::uuid[])
            WITH ORDINALITY k(stream_id, head, user_id, n)
        LEFT JOIN LATERAL (
            (SELECT e.position, e.stamp FROM events e
             WHERE e.stream_id = k.stream_id AND e.position <= k.head
               AND (e.audience IS NULL OR k.user_id = ANY(e.audience))
             ORDER BY e.position DESC LIMIT 1)
            UNION ALL SELECT pruned_through, pruned_stamp FROM streams WHERE id = k.stream_id
            LIMIT 1
        ) seen ON TRUE
        ORDER BY k.n
        """,
        *zip(*keys, strict=True),
    )
    return [Mark(*row) for row in rows]


async def head_after(db: Session, stream_id: UUID, mark: Mark) -> int | None:
    """The stream's head, if the mark is of this database's history and all since then is kept."""
    rows = await db.fetch(
        """
        SELECT s.head FROM streams s
        LEFT JOIN events e ON e.stream_id = s.id AND e.position = $2
        WHERE s.id = $1 AND CASE WHEN s.pruned_through = $2
            THEN s.pruned_stamp IS NOT DISTINCT FROM $3
            ELSE e.position IS NOT NULL AND e.stamp IS NOT DISTINCT FROM $3 END
        UNION ALL SELECT 0 WHERE $2 = 0 AND NOT EXISTS (SELECT FROM streams WHERE id = $1)
        """,
        *(stream_id, *mark),
    )
    return rows[0][0] if rows else None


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
            UPDATE streams s SET pruned_through = cut.position, pruned_stamp = (
                SELECT stamp FROM events WHERE stream_id = s.id AND position = cut.position)
            FROM cut WHERE s.id = cut.stream_id AND s.pruned_through < cut.position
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
    stamp: int | None = None,
) -> Event:
    # During an upgrade, a newer worker may write a kind that this one cannot show.
    event = Event.kinds.get(kind, Event).model_validate(body)
    only = None if audience is None else frozenset(audience)
    envelope = Envelope(stream_id, position, created_at, only, frozenset(last_for), stamp)
    object.__setattr__(event, "envelope", envelope)
    return event
