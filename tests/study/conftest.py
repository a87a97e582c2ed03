import asyncio

import pytest

from datasources.services import open_services
from datasources.study.catalogue import data_set
from resolvers.context import as_operator
from resolvers.study.catalogue import importing
from tests.support.relay import redis_relay

pytest.register_assert_rewrite("tests.study.helpers")


@pytest.fixture(scope="session", autouse=True)
def catalogue(servers):
    """The whole data set. Tests may add words to it, so none assumes a shelf's size."""

    async def load():
        async with open_services(servers) as services, as_operator(services) as ctx:
            known = await importing.lock_catalogue(ctx)
            await importing.write(ctx, importing.plan_data_set(known, data_set.entries()))

    asyncio.run(load())


@pytest.fixture
async def relay(servers):
    """Name it before `start` or `moim`, so that it outlives the servers."""
    async with redis_relay(servers.redis_url) as relay:
        yield relay
