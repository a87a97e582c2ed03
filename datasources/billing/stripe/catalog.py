"""Moim's products and prices at Stripe. They are found by name, so no id is stored."""

from collections.abc import AsyncIterator, Mapping

from core.errors import Reason, unavailable
from datasources.billing.provider import NAMES
from datasources.billing.stripe.api import StripeApi
from datasources.billing.tables import CURRENCY, KINDS, Product

PRODUCT_IDS = {product: f"moim_{product.lower()}" for product in Product}
PRODUCTS = {name: product for product, name in PRODUCT_IDS.items()}


def lookup_key(product: Product, amount: int) -> str:
    """Names the amount too: a new price leaves the old one to those who subscribed at it."""
    return f"{PRODUCT_IDS[product]}_{amount}_{CURRENCY.lower()}"


async def price_id(api: StripeApi, product: Product, amount: int) -> str:
    for price in await api.every("prices", lookup_keys=[lookup_key(product, amount)]):
        return str(price["id"])
    raise unavailable(
        Reason(
            "PRICE_NOT_CONFIGURED",
            "Stripe has no such price yet. The operator must run `moim billing setup`.",
        )
    )


async def set_up(api: StripeApi, prices: Mapping[Product, int]) -> AsyncIterator[tuple[str, bool]]:
    """Creates what is missing. Yields each price's key, and whether it is new."""
    existing = {one["id"] for one in await api.every("products", ids=list(PRODUCTS))}
    for product, amount in prices.items():
        name, key = PRODUCT_IDS[product], lookup_key(product, amount)
        if name not in existing:
            await api.call("products.create", id=name, name=NAMES[product])
        missing = not await api.every("prices", lookup_keys=[key])
        if missing:
            await api.call(
                "prices.create",
                product=name,
                unit_amount=amount,
                currency=CURRENCY.lower(),
                lookup_key=key,
                recurring={"interval": "month"} if KINDS[product] else None,
            )
        yield key, missing
