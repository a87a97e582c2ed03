from contextlib import AsyncExitStack
from datetime import timedelta

import pytest
from structlog.testing import capture_logs

from datasources.rates import Rates
from datasources.snapshots import Snapshots
from gateway.policy.startup import load_api
from resolvers.billing.prices import prices
from resolvers.writings.monitor import previews
from tests.bad_input.extent import SEED, WHOLE
from tests.bad_input.known import add_what_the_demo_lacks, read_world
from tests.bad_input.run import Run
from tests.memberships.stand_ins.base import serving
from tests.support.assistant import local_assistant
from tests.support.issuer import local_issuer

# The documents select every field there is.
_ROOMY = {"max_cost": 10**7, "max_tokens": 10**5, "statement_timeout_ms": 30_000}


@pytest.fixture
def no_rates(monkeypatch):
    """A rate would soon answer in the place of the code under test."""

    async def unlimited(self, rate, callers, count=True):
        return [None] * len(callers)

    monkeypatch.setattr(Rates, "spend_all", unlimited)


@pytest.fixture
async def start_run(start_demo, no_rates, monkeypatch):
    """`await start_run()` gives a run on a copy of the demo."""

    async def start(prepare=None, **settings):
        moim = await start_demo(**_ROOMY | settings)
        urls = moim.services.settings.database_url, moim.services.settings.redis_url
        snapshots = await moim.stack.enter_async_context(Snapshots.open(*urls))
        if prepare:
            await prepare(moim)
        await snapshots.keep("start")
        world = await read_world(moim, load_api())
        return Run(world, snapshots, logs, SEED, depth=2 if WHOLE else 1)

    # No device answers, and the clock stands still: the wait must be over as it begins.
    monkeypatch.setattr(previews, "WAIT", timedelta(seconds=-1))
    with capture_logs() as logs:
        yield start


@pytest.fixture
async def outside(no_authorities):
    """A stand-in for each outside service, so that input gets as far as their clients."""
    from tests.memberships.stand_ins.portone import LocalPortOne
    from tests.memberships.stand_ins.stripe_api import LocalStripe

    async with AsyncExitStack() as stack:
        stripe = await stack.enter_async_context(serving(LocalStripe()))
        portone = await stack.enter_async_context(serving(LocalPortOne()))
        yield (
            stripe,
            portone,
            stack.enter_context(local_assistant()),
            stack.enter_context(local_issuer()),
        )


@pytest.fixture
async def run(outside, start_run):
    from datasources.billing.stripe.catalog import set_up
    from datasources.billing.stripe.provider import Stripe

    stripe, portone, assistant, issuer = outside

    async def prepare(moim):
        stripe.clock = portone.clock = moim.clock
        async for _ in set_up(moim.services.part(Stripe).api, prices(moim.services.settings)):
            pass
        await add_what_the_demo_lacks(moim, stripe.card)

    settings = stripe.settings | portone.settings | assistant.settings
    made = await start_run(prepare, oidc_providers=issuer.providers, **settings)
    moim, known = made.world.moim, made.world.known
    assistant.reply = {"hints": ["Why?"]}
    known["id_token"].append(issuer.token("keycloak", moim.clock))
    known["payment_method"].append(stripe.card())
    return made
