"""Webhooks, and the job that repairs what they missed."""

from collections.abc import Awaitable, Callable, Mapping
from datetime import timedelta
from functools import partial
from uuid import UUID

import structlog

from datasources.billing import inbox, queries
from datasources.billing.providers import configured, provider_of
from datasources.billing.tables import ORDERS, Order, PaymentProvider
from datasources.database import lock
from datasources.services import Services
from resolvers.billing import entitlement, sync
from resolvers.billing.lease import leased
from resolvers.context import Context, as_operator
from resolvers.jobs import Job, Schedule, Task

_BATCH = 200
_INBOX_KEPT = timedelta(days=90)
_INBOX_OVERDUE = timedelta(hours=1)

log = structlog.get_logger()


async def receive(
    services: Services, name: PaymentProvider, body: bytes, headers: Mapping[str, str]
) -> None:
    """When this returns, the event and its job are committed."""
    if notice := await provider_of(services, name).verify(body, headers):
        async with as_operator(services) as ctx:
            if added := await inbox.add(ctx.db, name, notice, ctx.now):
                await ctx.enqueue(_WEBHOOK.name, added)


async def sync_soon(ctx: Context, order: Order) -> None:
    """For a transaction that has made something due. If the job fails, reconciling takes over."""
    await ORDERS.update(ctx.db, order, check_at=ctx.now)
    await ctx.enqueue(_SYNC.name, order.id)


async def _handle(services: Services, webhook_id: UUID) -> None:
    db = services.database
    if waiting := await inbox.waiting_with(db, webhook_id):
        for order in await queries.orders_about(db, waiting[0].provider, waiting[0].subject):
            await _sync(services, order.id)
        await inbox.mark_handled(db, waiting)


async def _sync(services: Services, order_id: UUID) -> None:
    (order,) = await ORDERS.by_id(services.database, [order_id])
    assert order
    async with leased(services, order.user_id) as lease:
        (order,) = await ORDERS.by_id(services.database, [order_id])  # As the last holder left it.
        assert order
        await sync.sync(lease, order)


async def _reconcile(services: Services) -> None:
    db, now, names = services.database, services.clock.now(), configured(services.settings)
    work: list[Callable[[], Awaitable[None]]] = [
        partial(_sync, services, order.id)
        for order in await queries.due_orders(db, names, now, _BATCH)
    ]
    work += [
        partial(_handle, services, webhook.id)
        for webhook in await inbox.unhandled(db, now - _INBOX_OVERDUE, _BATCH // 10)
        if webhook.provider in names
    ]
    for item in work:
        try:
            await item()
        except Exception:  # One order must not hold up the others.
            log.exception("an order could not be reconciled")
    await inbox.prune(db, now - _INBOX_KEPT, _BATCH * 10)


async def _review_plans(services: Services) -> None:
    while accounts := await queries.plans_to_review(
        services.database, services.clock.now(), _BATCH
    ):
        for account in accounts:
            async with as_operator(services) as ctx:
                await lock(ctx.db, account.id)
                await entitlement.settle(ctx, account.id)


_WEBHOOK = Task("billing-webhook", _handle)
_SYNC = Task("billing-sync", _sync)
JOBS: list[Job] = [
    _WEBHOOK,
    _SYNC,
    Schedule("billing-reconcile", "* * * * *", _reconcile),
    Schedule("billing-plans", "* * * * *", _review_plans),
]
