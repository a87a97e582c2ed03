"""The providers that this server is set up for."""

from core.errors import Reason, unavailable
from core.settings import Settings
from datasources.billing.portone.provider import PortOne
from datasources.billing.provider import Provider
from datasources.billing.stripe.provider import Stripe
from datasources.billing.tables import PaymentProvider
from datasources.memberships.settings import MembershipSettings
from datasources.services import Services


def configured(settings: Settings) -> list[PaymentProvider]:
    secrets = {
        PaymentProvider.STRIPE: settings.of(MembershipSettings).stripe_secret_key,
        PaymentProvider.PORTONE: settings.of(MembershipSettings).portone_api_secret,
    }
    return [name for name, secret in secrets.items() if secret]


def chosen(settings: Settings, wanted: PaymentProvider | None) -> PaymentProvider:
    """The one asked for, or else the first that is set up."""
    for name in configured(settings):
        if wanted in (None, name):
            return name
    if wanted:
        raise unavailable(
            Reason(
                "PAYMENTS_NOT_CONFIGURED",
                "This server cannot take payments: {provider} is not set up.",
                provider=wanted,
            )
        )
    raise unavailable(
        Reason(
            "PAYMENTS_NOT_CONFIGURED", "This server cannot take payments: a provider is not set up."
        )
    )


def provider_of(services: Services, name: PaymentProvider) -> Provider:
    if chosen(services.settings, name) is PaymentProvider.STRIPE:
        return services.part(Stripe)
    return services.part(PortOne)
