import pytest

from tests.support.processes import commands


@pytest.fixture
async def run(tmp_path):
    async with commands(tmp_path) as run:
        yield run


@pytest.fixture
async def stripe_and_portone(no_authorities):
    from tests.memberships.stand_ins.base import serving
    from tests.memberships.stand_ins.portone import LocalPortOne
    from tests.memberships.stand_ins.stripe_api import LocalStripe

    async with serving(LocalStripe()) as stripe, serving(LocalPortOne()) as portone:
        yield stripe, portone
