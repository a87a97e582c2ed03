import pytest

from gateway.live import hub
from tests.support.database import execute


@pytest.fixture(autouse=True)
def quick_polls(monkeypatch):
    monkeypatch.setattr(hub, "_POLL_SECONDS", 0.03)


@pytest.fixture
async def no_lease(servers):
    """An earlier test's would last for half a minute."""
    await execute(servers.database_url, "TRUNCATE live_lease, live_changes")
