"""Reads an order from PortOne, which knows single payments and schedules, not subscriptions."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from datasources.billing.months import add_months
from datasources.billing.provider import Charge, Refund
from datasources.billing.tables import CURRENCY, Order, Product

REFERENCE_LENGTH = 32


def payment_id(order: Order, attempt: int | None = None) -> str:
    """Short and alphanumeric, as some card processors demand. One id can be paid only once."""
    return f"{order.reference}{order.attempt if attempt is None else attempt:03}"


def status_of(thing: Any) -> str | None:
    """The SDK gives a status as a class: PaidPayment is "Paid", FailedPaymentSchedule "Failed"."""
    return thing and type(thing).__name__.removesuffix("Schedule").removesuffix("Payment")


def charges(
    order: Order, payments: Sequence[Any], schedules: dict[str, Any], zone: ZoneInfo
) -> list[Charge]:
    """`payments` has a payment or None for each attempt. Months count from the first one paid."""
    found: list[Charge] = []
    months = 12 if order.product is Product.YEARLY else 1
    for attempt, payment in enumerate(payments):
        reference = payment_id(order, attempt)
        schedule: Any = schedules.get(reference)
        if paid_at := getattr(payment, "paid_at", None):
            at = datetime.fromisoformat(paid_at)
            earlier = [charge.at for charge in found if charge.paid]
            first, passed = (earlier or [at])[0], len(earlier) * months
            period = add_months(first, passed, zone), add_months(first, passed + months, zone)
            found.append(_paid(order, payment, at, *period))
        elif status_of(payment) == "Failed":
            found.append(_failed(order, reference, payment.failed_at))
        elif status_of(schedule) == "Failed" and payment is None:
            found.append(_failed(order, reference, schedule.completed_at))
    return found


def _paid(order: Order, payment: Any, at: datetime, start: datetime, end: datetime) -> Charge:
    refunds = [
        Refund(one.id, one.total_amount, datetime.fromisoformat(one.requested_at))
        for one in payment.cancellations or ()
        if type(one).__name__ != "FailedPaymentCancellation"
    ]
    return Charge(
        reference=payment.id,
        paid=True,
        at=at,
        amount=payment.amount.total,
        currency=payment.currency,
        customer=payment.customer.id,
        product=order.product,
        period_start=start,
        period_end=end,
        test_money=payment.channel.type != "LIVE",
        refunds=refunds,
    )


def _failed(order: Order, reference: str, when: str) -> Charge:
    at = datetime.fromisoformat(when)
    return Charge(
        reference, False, at, order.price, CURRENCY, order.customer, order.product, at, at
    )
