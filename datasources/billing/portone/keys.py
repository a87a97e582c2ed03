"""Billing keys at rest. Their secret is a setting, so the database alone cannot open them."""

from core.errors import Reason, unavailable
from core.keys import Keys
from datasources.billing.tables import Order
from datasources.memberships.settings import MembershipSettings


def seal(settings: MembershipSettings, order: Order, key: str) -> str:
    return _keys(settings).seal(str(order.id), key.encode())


def unseal(settings: MembershipSettings, order: Order) -> str | None:
    if order.sealed_key is None:
        return None
    key = _keys(settings).open(str(order.id), order.sealed_key)
    if key is None:
        raise unavailable(
            Reason(
                "BILLING_KEY_UNREADABLE",
                "A billing key cannot be read, as MOIM_BILLING_KEY_SECRET has changed.",
            )
        )
    return key.decode()


def _keys(settings: MembershipSettings) -> Keys:
    secrets = (settings.billing_key_secret, settings.previous_billing_key_secret)
    return Keys(*((secret or "").encode() for secret in secrets))
