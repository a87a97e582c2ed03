import pytest

from tests.support.database import empty_database
from tests.support.processes import commands


@pytest.fixture
async def run(tmp_path):
    async with commands(tmp_path) as run:
        yield run


@pytest.fixture
async def external(servers):
    """The environment that names an empty database and a Redis."""
    database = await empty_database(servers.database_url)
    return {"MOIM_DATABASE_URL": database, "MOIM_REDIS_URL": servers.redis_url}
