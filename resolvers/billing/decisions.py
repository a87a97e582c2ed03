"""What is due for an order, given what its provider has just said."""

from datetime import datetime, timedelta

from datasources.billing.provider import Snapshot
from datasources.billing.tables import (
    BillingRecord,
    Order,
    PaymentProvider,
    PaymentStatus,
    SubscriptionState,
)

_CHECKOUT_LASTS = timedelta(hours=23)
_MINUTE, _HOUR, _DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)


def must_end(
    order: Order, seen: Snapshot, records: dict[str, BillingRecord], now: datetime, grace: timedelta
) -> bool:
    paid = [records[charge.reference] for charge in seen.charges if charge.paid]
    if paid and paid[-1].status in (PaymentStatus.REFUNDED, PaymentStatus.HELD):
        return True
    if order.paid_until is None:
        return now >= order.created_at + _CHECKOUT_LASTS
    if order.complete or not order.renews:
        return now >= order.paid_until
    return order.state is SubscriptionState.PAST_DUE and now >= order.paid_until + grace


def next_check(order: Order, now: datetime) -> datetime | None:
    """Soon after anything that the provider should tell us of, and otherwise daily."""
    if order.state is SubscriptionState.PENDING:
        return now + min(max(now - order.created_at, 2 * _MINUTE), _HOUR)
    if order.live and order.paid_until:
        if now < order.paid_until:
            return min(order.paid_until + _MINUTE, now + _DAY)
        return now + min(now - order.paid_until + _MINUTE, _HOUR)
    # A late payment or a refund may still come.
    watched_until = (
        order.paid_until + 30 * _DAY if order.paid_until else order.created_at + 7 * _DAY
    )
    if now < watched_until:
        return now + _DAY
    # A dispute takes months, and its webhooks name no customer.
    disputable = order.provider is PaymentProvider.STRIPE and order.paid_until
    return now + 7 * _DAY if disputable and now < watched_until + 180 * _DAY else None
