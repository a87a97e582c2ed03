"""Writes a provider's snapshot into the books. Writing the same one again changes nothing."""

from typing import Any

import structlog

from datasources.billing import queries
from datasources.billing.events import BillingTopic
from datasources.billing.provider import Charge, Snapshot
from datasources.billing.tables import (
    CURRENCY,
    ORDERS,
    RECORDS,
    BillingRecord,
    Order,
    PaymentStatus,
    SubscriptionKind,
    SubscriptionState,
)
from datasources.memberships.settings import MembershipSettings
from datasources.table import Row
from resolvers.billing import entitlement
from resolvers.billing.changes import announce
from resolvers.context import Context
from resolvers.memberships import paid_time

log = structlog.get_logger()


async def enter(ctx: Context, order: Order, seen: Snapshot) -> Order:
    """Needs the user's lock."""
    known = {one.reference: one for one in await queries.records_of_order(ctx.db, order.id)}
    written = [
        (await _record(ctx, order, charge, known.get(charge.reference)), charge)
        for charge in seen.charges
    ]
    good = [(record, charge) for record, charge in written if charge.paid and not record.problem]
    if order.kind is not SubscriptionKind.PLAN:
        await paid_time.enter(ctx, order, good)
    return await change(
        ctx,
        order,
        state=seen.state if order.live else order.state,
        renews=seen.renews,
        product=seen.product if seen.product in order.prices else order.product,
        attempt=seen.attempt,
        charges=len(good),
        paid_product=good[-1][0].product if good else None,
        paid_until=max((record.period_end for record, _ in good), default=None),
    )


async def change(ctx: Context, order: Order, **values: Any) -> Order:
    """Every change to an order's standing goes through here. Needs the user's lock."""
    if values.get("state", order.state) is SubscriptionState.ENDED:
        values |= {"renews": False, "sealed_key": None}
    values = _differing(order, values)
    order = await ORDERS.update(ctx.db, order, **values)
    if order.kind and values.keys() - {"attempt", "sealed_key", "stop_asked"}:
        await announce(ctx, order.user_id, BillingTopic.SUBSCRIPTION)
    if order.kind is SubscriptionKind.PLAN:
        await entitlement.settle(ctx, order.user_id)
    return order


async def _record(
    ctx: Context, order: Order, charge: Charge, known: BillingRecord | None
) -> BillingRecord:
    problem = _problem(ctx, order, charge) if charge.paid else None
    values: dict[str, Any] = {
        "product": charge.product or order.product,
        "status": _status(charge, problem),
        "amount": charge.amount,
        "refunded_amount": charge.refunded,
        "currency": charge.currency,
        "occurred_at": charge.at,
        "period_end": charge.period_end,
        "problem": problem,
    }
    if known and known.refund_target is not None and charge.refunded >= known.refund_target:
        values["refund_target"] = None
    if known and not (values := _differing(known, values)):
        return known
    if values.get("problem"):
        log.warning("a payment is held", order=str(order.id), problem=problem)
    await announce(ctx, order.user_id, BillingTopic.PAYMENT)
    if known:
        return await RECORDS.update(ctx.db, known, **values)
    return await RECORDS.insert(
        ctx.db, user_id=order.user_id, order_id=order.id, reference=charge.reference, **values
    )


def _problem(ctx: Context, order: Order, charge: Charge) -> str | None:
    price = order.prices.get(charge.product or "")
    if charge.customer != order.customer:
        return "Another customer paid it."
    if charge.currency != CURRENCY:
        return f"It is not in {CURRENCY}."
    if price is None:
        return "It is for another product."
    if not (0 <= charge.amount <= price if charge.prorated else charge.amount == price):
        return f"The price is {price:,}."
    if charge.test_money and not ctx.services.settings.of(MembershipSettings).portone_test_payments:
        return "It was paid through a test channel."
    return None


def _status(charge: Charge, problem: str | None) -> PaymentStatus:
    if not charge.paid:
        return PaymentStatus.UNPAID
    if 0 < charge.refunded == charge.amount:
        return PaymentStatus.REFUNDED
    if problem:
        return PaymentStatus.HELD
    return PaymentStatus.PARTLY_REFUNDED if charge.refunded else PaymentStatus.PAID


def _differing(row: Row, values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if getattr(row, name) != value}
