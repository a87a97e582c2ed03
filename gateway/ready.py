"""What every command does first."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager

from core.settings import Settings
from datasources.embedded.servers import Use, running_servers
from datasources.migrations import migrate
from datasources.redis import check_redis


@contextmanager
def ready_settings(settings: Settings, use: Use = Use.BRIEF) -> Iterator[Settings]:
    """Gives settings whose Postgres and Redis answer, with the database migrated."""
    with running_servers(settings, use) as running:
        asyncio.run(migrate(str(running.database_url)))
        asyncio.run(check_redis(str(running.redis_url)))
        yield running
