"""Everything a worker holds open. Passed down explicitly; there are no module singletons."""

import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass

from core.clock import Clock
from core.keys import Keys
from core.settings import Settings
from datasources import installation
from datasources.bus import Bus
from datasources.database import Database
from datasources.files.blobs import Blobs
from datasources.oidc.providers import Providers
from datasources.presence import Presence
from datasources.rates import Rates
from datasources.redis import Store


@dataclass(frozen=True)
class Services:
    settings: Settings
    clock: Clock
    keys: Keys
    database: Database
    store: Store
    bus: Bus
    rates: Rates
    presence: Presence
    providers: Providers
    blobs: Blobs


@asynccontextmanager
async def open_services(settings: Settings, clock: Clock | None = None) -> AsyncIterator[Services]:
    """Needs both URLs in `settings`, and a migrated database."""
    assert settings.database_url
    assert settings.redis_url
    clock = clock or Clock(settings.timezone)
    async with Database.open(
        settings.database_url, settings.pool_size, settings.statement_timeout_ms
    ) as database:
        secret = settings.secret_key or await installation.set_default(
            database, "secret", secrets.token_urlsafe(32)
        )
        keys = Keys(secret.encode())
        prefix = f"moim:{keys.digest('redis').hex()[:8]}:"
        async with Store.open(settings.redis_url, prefix) as store:
            bus = Bus(store)
            yield Services(
                settings=settings,
                clock=clock,
                keys=keys,
                database=database,
                store=store,
                bus=bus,
                rates=Rates(store, clock),
                presence=Presence(store, bus, clock),
                providers=Providers(settings.oidc_providers, clock),
                blobs=Blobs(settings),
            )
