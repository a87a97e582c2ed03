"""What `moim doctor` asks of the payment providers."""

from collections.abc import AsyncIterator
from contextlib import aclosing

from core.errors import ApiError
from core.findings import Finding
from core.settings import Settings
from datasources.billing.portone.api import PortOneApi
from datasources.billing.stripe.api import StripeApi
from datasources.billing.stripe.catalog import lookup_key
from datasources.checkups import Checkup
from datasources.memberships.settings import MembershipSettings
from resolvers.billing.prices import prices


async def check_stripe(settings: Settings) -> AsyncIterator[Finding]:
    if not settings.of(MembershipSettings).stripe_secret_key:
        return
    wanted = [lookup_key(product, amount) for product, amount in prices(settings).items()]
    try:
        async with aclosing(StripeApi(settings)) as api:
            found = {price["lookup_key"] for price in await api.every("prices", lookup_keys=wanted)}
    except ApiError:
        yield Finding(
            "fail", "stripe", "refused or did not answer", "Check MOIM_STRIPE_SECRET_KEY."
        )
        return
    if missing := [key for key in wanted if key not in found]:
        fact = f"has no price {', '.join(missing)}"
        yield Finding("fail", "stripe", fact, "Run `moim billing setup`.")
    else:
        yield Finding("ok", "stripe", "accepts the key and has every price")


async def check_portone(settings: Settings) -> AsyncIterator[Finding]:
    if not settings.of(MembershipSettings).portone_api_secret:
        return
    try:
        async with aclosing(PortOneApi(settings)) as api:
            await api.call("get_payment", payment_id="moim-doctor", unless=["PaymentNotFoundError"])
    except ApiError:
        advice = "Check MOIM_PORTONE_API_SECRET and MOIM_PORTONE_STORE_ID."
        yield Finding("fail", "portone", "refused or did not answer", advice)
    else:
        yield Finding("ok", "portone", "accepts the secret")


CHECKUPS: list[Checkup] = [check_stripe, check_portone]
