from datetime import timedelta

import pytest

from datasources.billing.stripe.catalog import set_up
from datasources.billing.stripe.provider import Stripe
from resolvers.accounts import tokens
from resolvers.billing.prices import prices

pytest.register_assert_rewrite("tests.memberships.helpers")

from tests.memberships.helpers import START, Shop  # noqa: E402
from tests.memberships.stand_ins.base import serving  # noqa: E402


@pytest.fixture(autouse=True)
def _lasting_tokens(monkeypatch):
    """These tests span months."""
    monkeypatch.setattr(tokens, "expiry", lambda ctx: ctx.now + timedelta(days=500))


@pytest.fixture
async def moim(start):
    """A server without providers, on the last day of January."""
    server = await start()
    server.clock.moment = START
    return server


@pytest.fixture
async def admin(moim):
    return await moim.user("Admin", role="ADMIN")


async def _open(start, stand_in):
    moim = await start(**stand_in.settings)
    moim.clock.moment, stand_in.clock = START, moim.clock
    # The orders of earlier tests are at providers that are gone.
    await moim.database.fetch("UPDATE billing_orders SET check_at = NULL")
    await moim.database.fetch("DELETE FROM billing_webhooks")
    return Shop(moim, stand_in)


@pytest.fixture
async def stripe(start):
    from tests.memberships.stand_ins.stripe_api import LocalStripe

    async with serving(LocalStripe()) as stand_in:
        shop = await _open(start, stand_in)
        services = shop.moim.services
        async for _ in set_up(services.part(Stripe).api, prices(services.settings)):
            pass
        yield shop


@pytest.fixture
async def portone(start, no_authorities):
    from tests.memberships.stand_ins.portone import LocalPortOne

    async with serving(LocalPortOne()) as stand_in:
        yield await _open(start, stand_in)


@pytest.fixture(params=["stripe", "portone"])
def shop(request):
    return request.getfixturevalue(request.param)
