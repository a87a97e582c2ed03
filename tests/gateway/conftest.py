import pytest
from structlog.testing import capture_logs

from tests.support.relay import redis_relay


@pytest.fixture
async def relay(servers):
    """Name it before `start` or `moim`, so that it outlives the servers."""
    async with redis_relay(servers.redis_url) as relay:
        yield relay


@pytest.fixture
def logs():
    """What the servers log, which is then not printed."""
    with capture_logs() as entries:
        yield entries
