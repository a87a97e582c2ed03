"""The work of `moim billing setup` and `moim keys reseal`."""

from contextlib import aclosing

from core.errors import ApiError, SetupError
from core.settings import Settings
from datasources.billing.portone.resealing import Sealed, reseal
from datasources.billing.stripe.api import StripeApi
from datasources.billing.stripe.catalog import set_up
from datasources.memberships.settings import MembershipSettings
from gateway.operating.keys import open_database
from resolvers.billing.prices import prices


async def set_up_stripe(settings: Settings) -> None:
    if not settings.of(MembershipSettings).stripe_secret_key:
        raise SetupError("set MOIM_STRIPE_SECRET_KEY first; PortOne needs no setup")
    try:
        async with aclosing(StripeApi(settings)) as api:
            async for key, created in set_up(api, prices(settings)):
                print(key, "created" if created else "exists")
    except ApiError:
        message = "Stripe refused or did not answer; check MOIM_STRIPE_SECRET_KEY and run it again"
        raise SetupError(message) from None


async def reseal_billing_keys(settings: Settings) -> int:
    if not settings.of(MembershipSettings).billing_key_secret:
        raise SetupError("set MOIM_BILLING_KEY_SECRET first")
    async with open_database(settings) as database:
        found = await reseal(database, settings)
    if found[Sealed.UNKNOWN]:
        raise SetupError(
            f"neither secret opens {found[Sealed.UNKNOWN]} of the billing keys;"
            " put the one that sealed them in MOIM_PREVIOUS_BILLING_KEY_SECRET and run it again"
        )
    return found[Sealed.PREVIOUS]
