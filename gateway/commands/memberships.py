"""The commands of memberships and billing."""

import asyncio
from contextlib import aclosing
from typing import TYPE_CHECKING

from core.errors import ApiError, SetupError
from gateway.commands.common import group, settings_from

if TYPE_CHECKING:
    from core.settings import Settings

billing = group("billing", "Set up payments.")


@billing.command()
def setup() -> None:
    """Create Stripe's products and prices. It can be repeated."""
    settings = settings_from()
    if not settings.stripe_secret_key:
        raise SetupError("set MOIM_STRIPE_SECRET_KEY first; PortOne needs no setup")
    try:
        asyncio.run(_set_up(settings))
    except ApiError:
        message = "Stripe refused or did not answer; check MOIM_STRIPE_SECRET_KEY and run it again"
        raise SetupError(message) from None


async def _set_up(settings: "Settings") -> None:
    from datasources.billing.stripe.api import StripeApi
    from datasources.billing.stripe.catalog import set_up
    from resolvers.billing.prices import prices

    async with aclosing(StripeApi(settings)) as api:
        async for key, created in set_up(api, prices(settings)):
            print(key, "created" if created else "exists")
