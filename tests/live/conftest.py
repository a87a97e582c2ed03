import pytest

from gateway.live import hub


@pytest.fixture(autouse=True)
def quick_polls(monkeypatch):
    monkeypatch.setattr(hub, "_POLL_SECONDS", 0.03)
