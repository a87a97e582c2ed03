"""What every resolver is given."""

from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager
from datetime import datetime
from functools import partial
from typing import Any, ClassVar, NamedTuple
from uuid import UUID

from core.errors import not_found, unauthenticated
from datasources import audit, job_turns, outbox
from datasources.database import Session, Transaction
from datasources.rates import Rate
from datasources.reads import Reads
from datasources.services import Services
from datasources.table import R, Table
from permissions.checks import verdicts_on
from permissions.rule import Rule, Verdict
from permissions.viewer import SIGNED_OUT, Viewer
from resolvers.feeds import stream_topic
from resolvers.jobs import event_handlers


class Client(NamedTuple):
    """Where a request came from, and the address at which it reached Moim."""

    address: str | None = None
    base_url: str = ""


NO_CLIENT = Client()
_POSITION = outbox.Query(f"SELECT {outbox.POSITION} AS position")


class Context:
    """Lives for one query, one mutation field or one event. Resolvers never commit."""

    __slots__ = ("client", "reads", "services", "token", "viewer")

    shares_reads: ClassVar[bool] = False
    """Whether its result may go to other viewers too. Rows must then come from the loaders, and
    every rule must be asked through `verdicts`."""
    notes_ids: ClassVar[bool] = False
    """Whether it notes the rows that it reads. A compiled statement must then give their ids."""

    def __init__(
        self,
        services: Services,
        viewer: Viewer = SIGNED_OUT,
        client: Client = NO_CLIENT,
        reads: Reads | None = None,
        token: str | None = None,
    ) -> None:
        self.services = services
        self.viewer = viewer
        self.client = client
        self.reads = reads or Reads(services.database, services.clock)
        self.token = token
        """The bearer token as the caller sent it. Only its renewal needs it."""

    def on(self, db: Session) -> "Context":
        """The same caller with empty loaders, reading from `db`."""
        reads = Reads(db, self.services.clock)
        return Context(self.services, self.viewer, self.client, reads, self.token)

    def as_viewer(self, viewer: Viewer) -> "Context":
        return Context(self.services, viewer, self.client, self.reads)

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator["Context"]:
        """The same caller in a new transaction, which commits when the block ends."""
        async with self.services.database.transaction() as transaction:
            yield self.on(transaction)

    @property
    def db(self) -> Session:
        return self.reads.db

    @property
    def now(self) -> datetime:
        return self.services.clock.now()

    @property
    def user_id(self) -> UUID:
        if self.viewer.user_id is None:
            raise unauthenticated()
        return self.viewer.user_id

    @property
    def caller(self) -> UUID | str | None:
        """Whom a limit for each caller counts: the user, or the address of one signed out."""
        return self.viewer.user_id or self.client.address

    async def row(self, table: Table[R], key: Any) -> R:
        """Raises NOT_FOUND if there is none."""
        found = await self.reads.one(table.by_id, key)
        if found is None:
            raise not_found()
        return found

    async def locked(self, table: Table[R], key: UUID) -> R | None:
        """Takes the lock of the row's group, and then reads the row. None if it has gone."""
        await table.lock_group(self.db, key)
        return await self.reads.one(table.by_id, key)

    async def verdicts(self, rule: Rule, subjects: Sequence[Any]) -> Sequence[Verdict]:
        return await verdicts_on(self.reads, rule, self.viewer, subjects)

    async def spend(self, rate: Rate, who: str, arguments: Mapping[str, Any]) -> None:
        """Counts one attempt at a root field with these arguments."""
        await self.services.rates.spend(rate, who)

    async def emit(
        self,
        stream_id: UUID,
        event: outbox.Event,
        *,
        only: Sequence[UUID] | None = None,
        last_for: Sequence[UUID] = (),
    ) -> None:
        """Adds an event to this transaction.

        `only` names the users who get it. `last_for` names those whose stream ends with it.
        """
        if self._handlers(event):  # A handler's job holds the event's position.
            await self.emit_with(_POSITION, stream_id, event, only=only, last_for=last_for)
        else:
            await outbox.append(self._transaction(), stream_id, event, self.now, only, last_for)
            self._wake_after_commit(stream_id)

    async def emit_with(
        self,
        query: outbox.Query,
        stream_id: UUID,
        event: outbox.Event,
        *,
        only: Sequence[UUID] | None = None,
        last_for: Sequence[UUID] = (),
    ) -> Any:
        """Like `emit`, in one statement with `query`. Returns the query's one row.

        The query may use `outbox.POSITION`, and must return it as the column `position`.
        """
        db, now = self._transaction(), self.now
        row = await outbox.append_with(db, query, stream_id, event, now, only, last_for)
        self._wake_after_commit(stream_id)
        for name in self._handlers(event):
            payload = outbox.packed(stream_id, row["position"], event, now)
            await job_turns.enqueue(db, name, payload, self.caller)
        return row

    async def audit(
        self, area: str, scope_id: UUID, action: str, target_id: UUID | None = None, **details: Any
    ) -> None:
        await audit.record(
            self._transaction(),
            area=area,
            scope_id=scope_id,
            action=action,
            actor_id=self.viewer.user_id,
            target_id=target_id,
            details=details,
            address=self.client.address,
            now=self.now,
        )

    async def enqueue(self, task: str, key: UUID) -> None:
        await job_turns.enqueue(self._transaction(), task, key.bytes, self.caller)

    def _handlers(self, event: outbox.Event) -> list[str]:
        handlers = self.services.areas.derived(event_handlers)
        return [handler.name for handler in handlers if isinstance(event, handler.event)]

    def _wake_after_commit(self, stream_id: UUID) -> None:
        wake = partial(self.services.bus.wake, stream_topic(stream_id))
        self._transaction().after_commit.append(wake)

    def _transaction(self) -> Transaction:
        if not isinstance(self.db, Transaction):
            raise RuntimeError("Only a durable mutation may write events and audit rows.")
        return self.db


@asynccontextmanager
async def as_operator(services: Services) -> AsyncIterator[Context]:
    """One transaction for calling resolvers directly. No rule is asked."""
    async with Context(services).transaction() as ctx:
        yield ctx
