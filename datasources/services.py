"""Everything a worker holds open. Passed down explicitly; there are no module singletons."""

from collections.abc import AsyncIterator, Callable
from contextlib import aclosing, asynccontextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from core.areas import Areas
from core.clock import Clock
from core.keys import Keys
from core.settings import Settings
from datasources.bus import Bus
from datasources.database import Database
from datasources.fairness import Fairness
from datasources.files.blobs import Blobs
from datasources.keyring import open_keys
from datasources.lockouts import Lockouts
from datasources.oidc.providers import Providers
from datasources.presence import Presence
from datasources.rates import Rates
from datasources.redis import Store
from datasources.threads import SuspendingThreads

P = TypeVar("P")

# They share one interpreter, so more would only take more of it from the event loop.
_THREADS = 3


@dataclass(frozen=True)
class Services:
    settings: Settings
    areas: Areas
    clock: Clock
    keys: Keys
    database: Database
    fairness: Fairness
    store: Store
    bus: Bus
    rates: Rates
    presence: Presence
    providers: Providers
    blobs: Blobs
    threads: SuspendingThreads
    """For work of more than a few milliseconds that a caller can ask for."""
    _parts: dict[Any, Any] = field(default_factory=dict)

    def part(self, build: Callable[["Services"], P]) -> P:
        """This worker's one `build(self)`, made at first use. Its `aclose` runs at the end."""
        if build not in self._parts:
            self._parts[build] = build(self)
        made: P = self._parts[build]
        return made

    async def aclose(self) -> None:
        for part in self._parts.values():
            if close := getattr(part, "aclose", None):
                await close()
        await self.fairness.hashing.aclose()


@asynccontextmanager
async def open_services(settings: Settings, clock: Clock | None = None) -> AsyncIterator[Services]:
    """Needs both URLs in `settings`, and a migrated database."""
    assert settings.database_url
    assert settings.redis_url
    clock = clock or Clock(settings.timezone)
    open_database = partial(
        Database.open, settings.database_url, timeout_ms=settings.statement_timeout_ms
    )
    async with open_database(settings.pool_size) as database:
        keys = await open_keys(database, settings.secret_key, settings.previous_secret_key)
        prefix = f"moim:{keys.digest('redis').hex()[:8]}:"
        async with Store.open(settings.redis_url, prefix) as store:
            bus = Bus(store)
            lockouts = Lockouts(partial(open_database, 1), keys)
            services = Services(
                settings=settings,
                areas=settings.loaded_areas(),
                clock=clock,
                keys=keys,
                database=database,
                fairness=Fairness(settings),
                store=store,
                bus=bus,
                rates=Rates(store, lockouts, clock),
                presence=Presence(store, bus, clock),
                providers=Providers(settings.oidc_providers, clock),
                blobs=Blobs(settings),
                threads=SuspendingThreads(_THREADS, "work"),
            )
            async with (
                aclosing(bus),
                aclosing(lockouts),
                aclosing(services.threads),
                aclosing(services),
            ):
                yield services
