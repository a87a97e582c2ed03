import pytest

from tests.support.processes import commands


@pytest.fixture
async def run(tmp_path):
    async with commands(tmp_path) as run:
        yield run


@pytest.fixture
async def stripe_and_portone(monkeypatch, tmp_path):
    from tests.memberships.stand_ins.base import serving
    from tests.memberships.stand_ins.portone import LocalPortOne
    from tests.memberships.stand_ins.stripe_api import LocalStripe

    # PortOne's SDK makes twelve clients, and each would load every certificate authority.
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    async with serving(LocalStripe()) as stripe, serving(LocalPortOne()) as portone:
        yield stripe, portone
