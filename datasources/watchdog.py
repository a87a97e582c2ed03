"""Finds the connections that a failover has left behind, also while no request uses them."""

import asyncio
import time
from contextlib import suppress
from typing import TYPE_CHECKING

import asyncpg

from core.errors import ApiError
from datasources import connections
from datasources.connections import Connection

if TYPE_CHECKING:
    from datasources.database import Database

CHECK_SECONDS = 2
_RETIRE_GAP_SECONDS = 1
_REMEMBERED_SECONDS = 30
# A session that has prepared a statement waits for its client, but counts as active and never times
# out. A COMMIT that waits for a standby must go on waiting. Behind a pooler the session may be
# another client's by now, which is why it must have been quiet for some seconds.
_END_TRANSACTIONS = """
SELECT pg_terminate_backend(pid) FROM pg_stat_activity
WHERE pid || ' ' || extract(epoch FROM backend_start) = ANY($1)
AND xact_start IS NOT NULL AND wait_event_type = 'Client'
AND query_start < now() - make_interval(secs => $2)
"""


class Watchdog:
    def __init__(self) -> None:
        self._open: set[Connection] = set()
        self._primary = ""
        self._lost: dict[str, float] = {}
        """When each session was lost. Postgres may not have heard, and still hold its locks."""
        self._retired_at = -float("inf")

    def adopt(self, connection: Connection) -> None:
        """Never lets the pool go back to an old primary, or read from two servers at once.

        An event from the new one whose row the old one lacks would look hidden, and be passed over.
        """
        if connection.server != self._primary:
            if not connection.is_read_only():
                self._primary = connection.server
                self.retire_all()
            elif self._primary:
                raise ConnectionError("the address leads to a read-only server")
        self._open.add(connection)
        # The listener's own argument may be the pool's proxy.
        connection.add_termination_listener(lambda _: self._note_loss(connection))

    def retire_all(self) -> None:
        """What is under way may finish. Later work connects again, and so finds the new primary."""
        self._retired_at = time.monotonic()
        for connection in self._open:
            connection.retired = True

    def note_read_only(self) -> None:
        """While the server stays read-only, not every refused write may cost a new pool."""
        if time.monotonic() - self._retired_at > _RETIRE_GAP_SECONDS:
            self.retire_all()

    async def watch(self, database: "Database") -> None:
        """Runs until cancelled."""
        while True:
            await asyncio.sleep(CHECK_SECONDS)
            with suppress(ApiError, OSError, asyncpg.PostgresError, *connections.DRIVER_ERRORS):
                await self._check(database)

    async def _check(self, database: "Database") -> None:
        for one in self._open:
            one.retired |= not one.is_closed() and one.is_read_only()
        connection, sound = await database.acquire(), False
        try:
            seconds = connections.CONNECT_SECONDS + 1
            if await connection.fetchval("SHOW transaction_read_only", timeout=seconds) == "on":
                self.note_read_only()
            elif self._lost:
                await connection.fetch(
                    _END_TRANSACTIONS, list(self._lost), seconds - 1, timeout=seconds
                )
            since = time.monotonic() - _REMEMBERED_SECONDS
            self._lost = {session: at for session, at in self._lost.items() if at > since}
            sound = True
        except TimeoutError:
            database.give_up(connection)
        finally:
            await database.release(connection, sound)

    def _note_loss(self, connection: Connection) -> None:
        self._open.discard(connection)
        self._lost[connection.session] = time.monotonic()
