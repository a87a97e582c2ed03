"""Brings an order and its provider into step. Requests, webhooks and jobs all end here.

Each round reads the provider, writes what it said in one transaction, and does the one thing that
is then due. No round depends on an earlier one, so a crash anywhere is repaired by running again.
"""

from collections.abc import Awaitable, Callable
from datetime import timedelta
from functools import partial
from typing import Any, NamedTuple

from core.errors import Reason, unavailable
from datasources.billing import queries
from datasources.billing.provider import Charge, Declined, Provider, Snapshot
from datasources.billing.providers import provider_of
from datasources.billing.tables import ORDERS, RECORDS, BillingRecord, Order, SubscriptionState
from datasources.memberships.settings import MembershipSettings
from resolvers.billing import books, decisions
from resolvers.billing.lease import Lease
from resolvers.context import Context

RETRY_AFTER = timedelta(minutes=5)
_ROUNDS = 8

_Step = Callable[[], Awaitable[Order]]


class Synced(NamedTuple):
    order: Order
    seen: Snapshot


async def sync(lease: Lease, order: Order) -> Synced:
    await touch(lease, order)
    for _ in range(_ROUNDS):
        seen = await _provider(lease, order).fetch(order)
        async with lease.transaction() as ctx:
            order = await books.enter(ctx, order, seen)
            step = await _due(ctx, lease, order, seen)
            if step is None:
                check_at = decisions.next_check(order, ctx.now)
                return Synced(await ORDERS.update(ctx.db, order, check_at=check_at), seen)
        order = await step()
    raise unavailable(
        Reason("PAYMENT_PROVIDER_BEHIND", "The payment provider has not caught up yet. Try again.")
    )


async def look(lease: Lease, order: Order) -> Order:
    """Reads and writes down, but does nothing about it."""
    seen = await _provider(lease, order).fetch(order)
    async with lease.transaction() as ctx:
        return await books.enter(ctx, order, seen)


async def touch(lease: Lease, order: Order) -> None:
    """Comes before any call that changes something, so that the reconcile job follows a crash."""
    async with lease.transaction() as ctx:
        await ORDERS.update(ctx.db, order, check_at=ctx.now + RETRY_AFTER)


async def store(lease: Lease, order: Order, **values: Any) -> Order:
    async with lease.transaction() as ctx:
        return await books.change(ctx, order, **values)


async def end(lease: Lease, order: Order, *, forget: bool = False) -> Order:
    await _provider(lease, order).end(order, forget=forget)
    return await store(lease, order, state=SubscriptionState.ENDED)


async def set_renewal(lease: Lease, order: Order, renews: bool) -> Order:
    await _provider(lease, order).set_renewal(order, renews)
    return await store(lease, order, renews=renews)


async def stop(lease: Lease, order: Order) -> Order:
    """What is paid for runs to its end. What is unpaid is dropped, so that no retry charges it."""
    if order.state is not SubscriptionState.ACTIVE:
        order = await end(lease, order)
    elif order.renews:
        order = await set_renewal(lease, order, False)
    return await store(lease, order, stop_asked=False)


async def _due(ctx: Context, lease: Lease, order: Order, seen: Snapshot) -> _Step | None:
    records = {one.reference: one for one in await queries.records_of_order(ctx.db, order.id)}
    if order.live:
        closed = (await queries.account_of(ctx.db, order.user_id)).closed
        grace = timedelta(days=ctx.services.settings.of(MembershipSettings).billing_grace_days)
        if closed or decisions.must_end(order, seen, records, ctx.now, grace):
            return partial(end, lease, order, forget=closed)
        # An admin needs no lease to ask.
        latest = await ctx.reads.one(ORDERS.by_id, order.id)
        if latest and (latest.stop_asked or (order.renews and order.complete)):
            return partial(stop, lease, latest)
    chore = partial(_chore, lease, order, seen.chore) if seen.chore else None
    if chore and not order.renews:  # It stops a charge, which no failing refund may hold up.
        return chore
    for charge in seen.charges:
        if records[charge.reference].refund_target is not None:
            return partial(_refund, lease, order, records[charge.reference], charge)
    return chore


async def _chore(lease: Lease, order: Order, chore: Callable[[], Awaitable[Any]]) -> Order:
    try:
        await chore()
    except Declined:  # The payment method is gone.
        return await set_renewal(lease, order, False)
    return order


async def _refund(lease: Lease, order: Order, record: BillingRecord, charge: Charge) -> Order:
    assert record.refund_target
    assert record.refund_request
    refused = False
    try:
        amount = record.refund_target - charge.refunded
        await _provider(lease, order).refund(charge, amount, record.refund_request)
    except Declined:
        refused = True
    async with lease.transaction() as ctx:
        await RECORDS.update(ctx.db, record, refund_target=None, refund_refused=refused)
    return order


def _provider(lease: Lease, order: Order) -> Provider:
    return provider_of(lease.services, order.provider)
