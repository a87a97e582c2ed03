"""Follows the record of commits. It needs no session of its own, so it works behind a pooler."""

from datetime import datetime, timedelta
from time import monotonic
from typing import NamedTuple

from sqlalchemy import BigInteger, Text
from sqlalchemy.dialects.postgresql import ARRAY
from sqlmodel import Field, SQLModel

from datasources.changes import TRUSTED_SECONDS
from datasources.database import Session
from datasources.effects import Tables

_LEASE_SECONDS = 30
_RENEW_WITH_SECONDS_LEFT = 20
# After a longer silence the lease may have lapsed, and records may have been pruned.
_LONGEST_GAP = timedelta(seconds=15)
_EXPIRED = f"created_at < now() - interval '{_LEASE_SECONDS} seconds'"


class Lease(SQLModel, table=True):
    """Until it expires, every process records its commits."""

    __tablename__ = "live_lease"

    single: bool = Field(primary_key=True)
    expires_at: datetime


class StoredChange(SQLModel, table=True):
    __tablename__ = "live_changes"

    xid: int = Field(
        primary_key=True, sa_type=BigInteger, sa_column_kwargs={"autoincrement": False}
    )
    tables: list[str] = Field(sa_type=ARRAY(Text))
    keys: list[int] = Field(sa_type=ARRAY(BigInteger))
    created_at: datetime


# Its own record keeps it from looking like a commit that went unrecorded.
_RENEW = f"""
    WITH pruned AS (
        DELETE FROM live_changes WHERE xid IN
            (SELECT xid FROM live_changes WHERE {_EXPIRED} FOR UPDATE SKIP LOCKED)
    ), recorded AS (
        INSERT INTO live_changes (xid, tables, keys, created_at)
        VALUES (pg_current_xact_id()::text::bigint, '{{}}', '{{}}', now())
    )
    INSERT INTO live_lease VALUES (TRUE, now() + interval '{_LEASE_SECONDS} seconds')
    ON CONFLICT (single) DO UPDATE SET expires_at = excluded.expires_at
"""
# Transactions commit in any order, so a position is a snapshot: what is new had not ended in it.
_SINCE = """
    SELECT pg_current_snapshot()::text, now(),
        coalesce((SELECT extract(epoch FROM expires_at - now())::float8 FROM live_lease), 0),
        ARRAY(SELECT ROW(tables, keys) FROM live_changes WHERE xid >= $1 OR xid = ANY($2))
"""


class News(NamedTuple):
    changes: dict[Tables, set[int]]
    """For each set of tables that were written together, the keys of those transactions."""
    incomplete: bool
    """Whether something else may have been committed too."""


class _Position(NamedTuple):
    next_xid: int
    running: list[int]
    at: datetime


class ChangeFeed:
    def __init__(self, db: Session) -> None:
        self._db = db
        self._position: _Position | None = None
        self._unheard_until: float | None = None
        """Until then, a process may not have heard of the lease."""
        self._stragglers: set[int] = set()
        """The transactions that were running at that moment."""

    async def poll(self) -> News:
        """What was committed since the last call. It is one statement, and now and then two."""
        last = self._position
        all_heard = self._unheard_until is not None and monotonic() > self._unheard_until
        if last is None or all_heard:
            # A snapshot lists a running transaction only once a later one, such as this, has ended.
            await self._renew(lapsed=last is None)
        since = (last.next_xid, last.running) if last else (2**63 - 1, [])
        ((snapshot, at, left, records),) = await self._db.fetch(_SINCE, *since)
        _, next_xid, running = snapshot.split(":")
        now = _Position(int(next_xid), [int(xid) for xid in running.split(",") if xid], at)
        # The numbers go back when a replica that was behind takes over.
        lost = last is not None and (
            left <= 0 or abs(now.at - last.at) > _LONGEST_GAP or now.next_xid < last.next_xid
        )
        if lost or left < _RENEW_WITH_SECONDS_LEFT:
            await self._renew(lost)
        self._position = now
        changes: dict[Tables, set[int]] = {}
        for tables, keys in records:
            if tables:
                changes.setdefault(frozenset(tables), set()).update(keys)
        if last is None or lost:
            return News(changes, lost)
        return News(changes, self._unrecorded(last, now, len(records), all_heard))

    async def _renew(self, lapsed: bool) -> None:
        await self._db.fetch(_RENEW)
        if lapsed:
            self._unheard_until = monotonic() + TRUSTED_SECONDS

    def _unrecorded(self, last: _Position, now: _Position, recorded: int, all_heard: bool) -> bool:
        """Whether a transaction has ended that may have been told that nobody watches."""
        ended_late = not self._stragglers.issubset(now.running)
        self._stragglers.intersection_update(now.running)
        if self._unheard_until is None:
            return ended_late
        ended = now.next_xid - last.next_xid + len(last.running) - len(now.running)
        if all_heard:
            self._unheard_until = None
            self._stragglers.update(now.running)
        return ended_late or ended > recorded


async def prune(db: Session, now: datetime, limit: int) -> int:
    """Drops the records that the lease's last holder left. Their age is by Postgres's clock."""
    old = f"SELECT xid FROM live_changes WHERE {_EXPIRED} LIMIT $1 FOR UPDATE SKIP LOCKED"
    return len(await db.fetch(f"DELETE FROM live_changes WHERE xid IN ({old}) RETURNING 1", limit))
