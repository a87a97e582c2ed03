"""Managing a recurring payment. These run their own transactions."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from core.errors import Reason, UserError, UserErrorCode
from datasources.billing import queries
from datasources.billing.provider import Declined
from datasources.billing.providers import configured, provider_of
from datasources.billing.tables import Order, SubscriptionKind, SubscriptionState
from permissions.memberships.billing import BillingOwner
from resolvers.billing import checkout, reading, sync
from resolvers.billing.lease import Lease, leased
from resolvers.context import Context


async def cancel(ctx: Context, kind: SubscriptionKind) -> BillingOwner:
    async with _holding(ctx, kind, to_stop=True) as (lease, order):
        await sync.sync(lease, await sync.stop(lease, order))
    return await reading.own(ctx)


async def resume(ctx: Context, kind: SubscriptionKind) -> BillingOwner:
    async with _holding(ctx, kind) as (lease, order):
        if order.complete:
            message = Reason(
                "SUBSCRIPTION_USED_UP",
                "Its last month has been charged. Buy a new membership instead.",
            )
            raise UserError(UserErrorCode.LIMIT_REACHED, message, "kind")
        if not order.renews:
            order = await sync.set_renewal(lease, order, True)
        if not (await sync.sync(lease, order)).order.renews:
            message = Reason(
                "PAYMENT_METHOD_GONE",
                "Its payment method is gone. Give another with `updatePaymentMethod` first.",
            )
            raise UserError(UserErrorCode.PAYMENT_FAILED, message, "kind")
    return await reading.own(ctx)


async def update_method(
    ctx: Context, kind: SubscriptionKind, payment_method: str | None = None
) -> tuple[checkout.Checkout, BillingOwner]:
    async with _holding(ctx, kind) as (lease, order):
        provider = provider_of(ctx.services, order.provider)
        try:
            if payment_method:
                changes = await provider.use_method(order, payment_method)
                # A retry may have been paid with the old method meanwhile.
                order = await sync.look(lease, await sync.store(lease, order, **changes))
                if order.state in (SubscriptionState.PENDING, SubscriptionState.PAST_DUE):
                    await provider.pay(order, payment_method)
        except Declined as error:
            await sync.sync(lease, order)
            raise checkout.refusal(error) from None
        result = checkout.outcome(lease, await sync.sync(lease, order))
    return result, await reading.own(ctx)


async def refresh(ctx: Context) -> BillingOwner:
    async with leased(ctx.services, ctx.user_id) as lease:
        orders = await ctx.reads.one(queries.live_orders, ctx.user_id)
        for order in orders:
            if order.provider in configured(ctx.services.settings):
                await sync.sync(lease, order)
    return await reading.own(ctx)


@asynccontextmanager
async def _holding(
    ctx: Context, kind: SubscriptionKind, *, to_stop: bool = False
) -> AsyncIterator[tuple[Lease, Order]]:
    async with leased(ctx.services, ctx.user_id) as lease:
        order = await checkout.current(lease, kind, to_stop=to_stop)
        if order is None:
            raise UserError(
                UserErrorCode.NOT_FOUND,
                Reason("SUBSCRIPTION_NOT_FOUND", "You have no such subscription."),
                "kind",
            )
        yield lease, order
