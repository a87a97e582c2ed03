"""What can be bought, and for how much."""

from dataclasses import dataclass

from core.choice import Choice
from core.settings import Settings
from datasources.accounts.tables import PlanTier
from datasources.billing.providers import configured
from datasources.billing.tables import CURRENCY, PaymentProvider, Product
from datasources.memberships.settings import MembershipSettings
from resolvers.accounts.plans import PLANS
from resolvers.context import Context


class PaidMembershipType(Choice):
    """A membership that can be bought."""

    MONTHLY = "MONTHLY", "Charged each calendar month, for a set number of months."
    YEARLY = "YEARLY", "A year for one payment."


@dataclass(frozen=True)
class Offer:
    type: PaidMembershipType
    price: int
    charges: int
    currency: str = CURRENCY


def prices(settings: Settings) -> dict[Product, int]:
    own = settings.of(MembershipSettings)
    return {
        Product.MONTHLY: own.membership_monthly_price,
        Product.YEARLY: own.membership_yearly_price,
        Product.PRO: PLANS[PlanTier.PRO].monthly_price,
        Product.PREMIUM: PLANS[PlanTier.PREMIUM].monthly_price,
    }


def most_charges(settings: Settings, product: Product) -> int | None:
    monthly = settings.of(MembershipSettings).membership_monthly_charges
    return {Product.MONTHLY: monthly, Product.YEARLY: 1}.get(product)


async def offers(ctx: Context) -> list[Offer]:
    settings = ctx.services.settings
    products = {type: Product(type.value) for type in PaidMembershipType}
    return [
        Offer(type, prices(settings)[product], most_charges(settings, product) or 1)
        for type, product in products.items()
    ]


async def providers(ctx: Context) -> list[PaymentProvider]:
    return configured(ctx.services.settings)
