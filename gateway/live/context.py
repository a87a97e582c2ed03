"""The context of one run of a live query. Whatever a resolver reads through it is noted."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, fields
from typing import Any, NoReturn, TypeVar
from uuid import UUID

from datasources.database import Database, Lookup, Outage
from datasources.deferred import Write
from datasources.presence import Presence
from datasources.rates import Rate
from datasources.redis import Store
from datasources.services import Services
from gateway.live.clock import WatchedClock
from gateway.live.footprint import Footprint
from permissions.viewer import Viewer
from resolvers.context import Client, Context

P = TypeVar("P")


class LiveContext(Context):
    notes_ids = True

    def __init__(
        self, services: Services, viewer: Viewer, client: Client, paid: set[Hashable]
    ) -> None:
        """`paid` lasts from run to run."""
        self.footprint = footprint = Footprint(WatchedClock(services.clock), viewer)
        self.session = _Session(services.database, footprint)
        watched: dict[str, Any] = {
            **{one.name: getattr(services, one.name) for one in fields(services)},
            "clock": footprint.clock,
            "database": self.session,
            "store": _Store(services.store, footprint),
            "presence": _Presence(services, footprint),
        }
        super().__init__(_Services(**watched, whole=services), viewer, client)
        self._paid = paid

    async def spend(self, rate: Rate, who: str, arguments: Mapping[str, Any]) -> None:
        """The caller asked once, however often the field runs."""
        if (attempt := (rate.name, repr(arguments))) not in self._paid:
            await super().spend(rate, who, arguments)
            self._paid.add(attempt)


@dataclass(frozen=True, kw_only=True)
class _Services(Services):
    whole: Services

    def part(self, build: Callable[[Services], P]) -> P:
        """A part outlives the run."""
        return self.whole.part(build)


class _Session:
    def __init__(self, database: Database, footprint: Footprint) -> None:
        self.batches = database.batches
        self.outage: Outage | None = None
        self._database = database
        self._footprint = footprint

    async def fetch(self, sql: str, *args: Any, row: Any = None) -> list[Any]:
        effects = self._database.effects
        if effects.changed(sql):
            self.transaction()
        rows: list[Any] = []
        try:
            rows = await self._database.fetch(sql, *args, row=row)
        except Outage as error:
            if error.message.name != "DATABASE_TIMEOUT":  # That may never pass, so it is shown.
                self.outage = error
            raise
        finally:
            self._footprint.add(effects, sql, args, rows)
        return rows

    async def look_up(self, rows: Lookup, key: Any) -> Any:
        return (await rows(self, [key]))[0]

    async def defer(self, write: Write, *args: Any) -> None:
        self.transaction()

    def transaction(self) -> NoReturn:
        """A query that writes could wake itself for ever."""
        raise RuntimeError("A field that writes or locks must be declared with NOT_LIVE.")


class _Store(Store):
    """Nothing announces a change to any other value in Redis, so it counts as drifting."""

    def __init__(self, store: Store, footprint: Footprint) -> None:
        super().__init__(store.client, store.prefix)
        self._store = store
        self._footprint = footprint

    async def run(self, lua: str, key: str | list[str], *args: str | bytes | int) -> Any:
        self._footprint.clock.drifts = True
        return await self._store.run(lua, key, *args)


class _Presence(Presence):
    def __init__(self, services: Services, footprint: Footprint) -> None:
        super().__init__(services.store, services.bus, services.clock)
        self._rooms = footprint.rooms

    async def people(self, room: UUID) -> frozenset[UUID]:
        self._rooms.setdefault(room, None)
        self._rooms[room] = people = await super().people(room)
        return people
