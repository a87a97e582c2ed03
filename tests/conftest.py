"""Each test process has its own Postgres and Valkey. Each test has its own server and clock.

Tests in one process share a database, and keep apart by making their own users and groups.
"""

import asyncio
import secrets
from contextlib import AsyncExitStack

import pytest

from core.settings import Settings
from gateway.ready import ready_settings

pytest.register_assert_rewrite("tests.support")

from tests.support import database  # noqa: E402
from tests.support.server import MovableClock, running  # noqa: E402

pytest_plugins = ["tests.support.spaces"]


@pytest.fixture(scope="session")
def servers(tmp_path_factory):
    """Settings with the URLs of a migrated Postgres and a Valkey."""
    # URLs from the environment are ignored: tests must never write to someone's database.
    settings = Settings(data=tmp_path_factory.mktemp("data"), database_url=None, redis_url=None)
    with ready_settings(settings) as ready:
        asyncio.run(database.trade_durability_for_speed(ready.database_url))
        yield ready


@pytest.fixture
async def start(servers):
    """`await start(**settings)` starts a server. Those of one test share a clock and a secret."""
    clock = MovableClock(servers.timezone)
    # The secret also names the test's keys in Redis, so rates and presence start empty.
    shared = servers.model_dump() | {"secret_key": secrets.token_hex(16)}
    await database.execute(servers.database_url, "DELETE FROM pgqueuer")
    async with AsyncExitStack() as stack:

        async def start_server(api=None, **overrides):
            settings = Settings(**shared | overrides)
            clock.zone = settings.timezone
            return await stack.enter_async_context(running(settings, clock, api))

        yield start_server


@pytest.fixture
async def moim(start):
    return await start()
