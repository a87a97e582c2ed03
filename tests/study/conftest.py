import asyncio

import pytest

from datasources.services import open_services
from gateway.operating.study import import_data_set
from tests.support.relay import redis_relay

pytest.register_assert_rewrite("tests.study.helpers")


@pytest.fixture(scope="session", autouse=True)
def catalogue(servers):
    """The whole data set. Tests may add words to it, so none assumes a shelf's size."""

    async def load():
        async with open_services(servers) as services:
            await import_data_set(services)

    asyncio.run(load())


@pytest.fixture
async def relay(servers):
    """Name it before `start` or `moim`, so that it outlives the servers."""
    async with redis_relay(servers.redis_url) as relay:
        yield relay
