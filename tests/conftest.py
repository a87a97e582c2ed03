"""Each test process has its own Postgres and Valkey. Each test has its own server and clock.

Tests in one process share a database, and keep apart by making their own users and groups.
"""

# ruff: noqa: E402
import asyncio
import functools
import gc
import secrets
import sys
from contextlib import AsyncExitStack
from urllib.parse import parse_qs, urlsplit

import pytest

pytest.register_assert_rewrite("tests.support")
# Container images often turn the bytecode cache off, and the tests start dozens of processes.
sys.dont_write_bytecode = False

from gateway.tuning import tune_process

tune_process()

from core.settings import Settings
from gateway.operations import documents
from gateway.policy.startup import load_api
from gateway.ready import ready_settings
from tests.support import database
from tests.support.relay import redis_relay
from tests.support.server import MovableClock, running

pytest_plugins = ["tests.support.demo", "tests.support.imports", "tests.support.spaces"]

# Each new server would validate the same few documents again. The function is pure.
documents.read_document = functools.lru_cache(2_000)(documents.read_document)


@pytest.fixture(scope="session")
def servers(tmp_path_factory):
    """Settings with the URLs of a migrated Postgres and a Valkey."""
    # URLs from the environment are ignored: tests must never write to someone's database.
    settings = Settings(data=tmp_path_factory.mktemp("data"), database_url=None, redis_url=None)
    with ready_settings(settings) as ready:
        asyncio.run(database.trade_durability_for_speed(ready.database_url))
        load_api()
        gc.freeze()  # The collector need not walk the schema again and again.
        yield ready


@pytest.fixture
async def start(servers, request):
    """`await start(**settings)` starts a server. Those of one test share a clock and a secret.

    A test module may give `SERVER_SETTINGS` for all of its servers.
    """
    clock = MovableClock(servers.timezone)
    # The secret also names the test's keys in Redis, so rates and presence start empty.
    shared = servers.model_dump() | {"secret_key": secrets.token_hex(16)}
    shared |= getattr(request.module, "SERVER_SETTINGS", {})
    started = []
    async with AsyncExitStack() as stack:

        async def start_server(api=None, **overrides):
            settings = Settings(**shared | overrides)
            clock.zone = settings.timezone
            moim = await stack.enter_async_context(running(settings, clock, api))
            started.append(moim)
            if len(started) == 1:
                await moim.database.fetch("DELETE FROM pgqueuer")
            return moim

        yield start_server


@pytest.fixture
async def postgres_relay(servers):
    """Name it before `start` or `moim`, so that it outlives the servers."""
    (folder,) = parse_qs(urlsplit(servers.database_url).query)["host"]
    async with redis_relay(f"{folder}/.s.PGSQL.5432") as relay:
        yield relay


@pytest.fixture
async def moim(start):
    return await start()


@pytest.fixture
def no_authorities(monkeypatch, tmp_path):
    """PortOne's SDK makes twelve clients, and each would load every certificate authority."""
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
