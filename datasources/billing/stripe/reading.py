"""Reads an order from Stripe: a subscription, or for one payment a lone invoice."""

from collections import defaultdict
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

from datasources.billing.months import add_months
from datasources.billing.provider import Charge, Declined, Refund, Snapshot
from datasources.billing.stripe.api import Json, StripeApi
from datasources.billing.stripe.catalog import PRODUCTS
from datasources.billing.tables import Order, SubscriptionState

_STATES = {
    "incomplete": SubscriptionState.PENDING,
    "active": SubscriptionState.ACTIVE,
    "trialing": SubscriptionState.ACTIVE,
    "canceled": SubscriptionState.ENDED,
    "incomplete_expired": SubscriptionState.ENDED,
}
_EXPANDED = ("payments", "confirmation_secret")


async def snapshot(api: StripeApi, order: Order, zone: ZoneInfo) -> Snapshot:
    # The subscription comes first, so that no state is seen without the invoice that led to it.
    subscription = order.kind and await api.call("subscriptions.retrieve", order.reference)
    invoices = await invoices_of(api, order)
    paid = any(invoice["status"] == "paid" for invoice in invoices)
    refunds = await _refunds(api, order.customer) if paid else {}
    charges = [
        _charge(invoice, refunds.get(intent_of(invoice), []), zone)
        for invoice in invoices
        if invoice["status"] == "paid" or invoice["attempt_count"]
    ]
    by_status = {invoice["status"]: invoice for invoice in invoices}
    secret = (
        by_status["open"]["confirmation_secret"]["client_secret"] if "open" in by_status else None
    )
    if not subscription:
        state = SubscriptionState.PENDING if secret else SubscriptionState.ENDED
        return Snapshot(state, False, order.product, charges, client_secret=secret)
    state = _STATES.get(subscription["status"], SubscriptionState.PAST_DUE)
    item, cancel_at = subscription["items"]["data"][0], subscription["cancel_at"]
    last_moment = _last_moment(order, subscription)
    # In the last month, the planned end must not pass for a cancellation while that is unpaid.
    owed = cancel_at == last_moment and sum(c.paid for c in charges) < (order.most_charges or 0)
    ends_now = cancel_at is not None and cancel_at <= item["current_period_end"] and not owed
    renews = not (subscription["cancel_at_period_end"] or ends_now)
    endless = state is SubscriptionState.ACTIVE and renews and cancel_at is None
    chore: Callable[[], Awaitable[Any]] | None = None
    if state is not SubscriptionState.ENDED and not order.live:  # Paid just as it was given up.
        chore = partial(api.call, "subscriptions.cancel", order.reference)
    elif state is SubscriptionState.ACTIVE and "draft" in by_status:
        chore = partial(_collect, api, by_status["draft"]["id"])
    elif endless and last_moment and last_moment >= item["current_period_end"]:
        # Stripe then stops by itself, even if Moim is down. It takes this only once it is paid.
        ending: Json = {"cancel_at": last_moment, "proration_behavior": "none"}
        chore = partial(api.call, "subscriptions.update", order.reference, **ending)
    return Snapshot(
        state=state,
        renews=renews,
        product=PRODUCTS.get(item["price"]["product"], order.product),
        charges=charges,
        client_secret=secret,
        chore=chore,
    )


async def invoices_of(api: StripeApi, order: Order) -> list[Json]:
    """Oldest first."""
    if order.kind is None:
        return [await api.call("invoices.retrieve", order.reference, expand=list(_EXPANDED))]
    expand = [f"data.{name}" for name in _EXPANDED]
    return (await api.every("invoices", subscription=order.reference, expand=expand))[::-1]


def intent_of(invoice: Json) -> str:
    """The payment intent that paid the invoice, or that is to. Empty if there is none."""
    payments = sorted(invoice["payments"]["data"], key=lambda one: one["status"] != "paid")
    return next((one["payment"].get("payment_intent") or "" for one in payments), "")


def _last_moment(order: Order, subscription: Json) -> int | None:
    """The end of the last month, counted in UTC as Stripe does. Any other time would prorate."""
    if order.most_charges is None:
        return None
    start = _moment(subscription["billing_cycle_anchor"])
    return int(add_months(start, order.most_charges, UTC).timestamp())


async def _collect(api: StripeApi, invoice_id: str) -> None:
    """Stripe leaves a renewal as a draft for an hour, in which a membership would have lapsed."""
    await api.call("invoices.finalize_invoice", invoice_id)
    with suppress(Declined):
        await api.call("invoices.pay", invoice_id, invalid=Declined)


async def _refunds(api: StripeApi, customer: str) -> dict[str, list[Refund]]:
    """By payment intent. A lost dispute took the money back too."""
    found: dict[str, list[Refund]] = defaultdict(list)
    for charge in await api.every("charges", customer=customer):
        returned = []
        if charge["amount_refunded"]:
            refunds = await api.every("refunds", charge=charge["id"])
            returned += [one for one in refunds if one["status"] not in ("failed", "canceled")]
        if charge["disputed"]:
            disputes = await api.every("disputes", charge=charge["id"])
            returned += [one for one in disputes if one["status"] == "lost"]
        for one in returned:
            refund = Refund(one["id"], one["amount"], _moment(one["created"]))
            found[charge["payment_intent"]].append(refund)
    return found


def _charge(invoice: Json, refunds: list[Refund], zone: ZoneInfo) -> Charge:
    paid = invoice["status"] == "paid"
    at = _moment(invoice["status_transitions"]["paid_at"] if paid else invoice["created"])
    # An upgrade has a second line, which credits the unused time of the old plan.
    line = max(reversed(invoice["lines"]["data"]), key=lambda one: one["amount"])
    details = (line["pricing"] or {}).get("price_details") or {}
    start, end = _moment(line["period"]["start"]), _moment(line["period"]["end"])
    if not invoice["parent"]:
        start, end = at, add_months(at, 12, zone)
    short = paid and invoice["amount_paid"] < invoice["amount_due"]
    return Charge(
        reference=invoice["id"],
        paid=paid,
        at=at,
        amount=invoice["amount_paid"] if short else invoice["total"],
        currency=invoice["currency"].upper(),
        customer=invoice["customer"],
        product=PRODUCTS.get(details.get("product", "")),
        period_start=start,
        period_end=end,
        prorated=invoice["billing_reason"] == "subscription_update" and not short,
        refunds=refunds,
    )


def _moment(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
