"""Buying a membership, and changing plan. These run their own transactions."""

from datetime import timedelta

from core.errors import Reason, UserError, UserErrorCode
from datasources.accounts.tables import PlanTier
from datasources.billing import queries
from datasources.billing.provider import Declined
from datasources.billing.providers import chosen
from datasources.billing.stripe.provider import Stripe
from datasources.billing.tables import (
    KINDS,
    Order,
    PaymentProvider,
    PaymentStatus,
    Product,
    SubscriptionKind,
    SubscriptionState,
)
from permissions.memberships.billing import BillingOwner
from resolvers.billing import checkout, reading, sync
from resolvers.billing.checkout import Checkout, CheckoutStatus
from resolvers.billing.entitlement import RANK
from resolvers.billing.lease import Lease, leased
from resolvers.billing.prices import PaidMembershipType
from resolvers.context import Context

_REPEAT_WINDOW = timedelta(hours=1)


async def buy_membership(
    ctx: Context,
    type: PaidMembershipType,
    provider: PaymentProvider | None = None,
    payment_method: str | None = None,
) -> tuple[Checkout, BillingOwner]:
    name, product = chosen(ctx.services.settings, provider), Product(type.value)
    if name is PaymentProvider.PORTONE and KINDS[product] and payment_method is None:
        message = Reason(
            "BILLING_KEY_REQUIRED", "A monthly membership by PortOne needs a billing key."
        )
        raise UserError(UserErrorCode.REQUIRED, message, "paymentMethod")
    async with leased(ctx.services, ctx.user_id) as lease:
        old = await checkout.current(lease, KINDS[product])
        if old and old.renews and old.state is not SubscriptionState.PENDING:
            raise UserError(
                UserErrorCode.ALREADY_DONE,
                Reason("ALREADY_SUBSCRIBED", "You already pay monthly."),
                "type",
            )
        await _refuse_repeat(ctx, product)
        result = await checkout.start(lease, old, name, product, payment_method)
    return result, await reading.own(ctx)


async def change_plan(
    ctx: Context, tier: PlanTier, payment_method: str | None = None
) -> tuple[Checkout, BillingOwner]:
    name = chosen(ctx.services.settings, PaymentProvider.STRIPE)
    async with leased(ctx.services, ctx.user_id) as lease:
        order = await checkout.current(lease, SubscriptionKind.PLAN, to_stop=tier is PlanTier.FREE)
        if tier is PlanTier.FREE:
            if order:
                await sync.sync(lease, await sync.stop(lease, order))
            result = Checkout(CheckoutStatus.DONE)
        elif order is None or order.state is SubscriptionState.PENDING:
            result = await checkout.start(lease, order, name, Product(tier.value), payment_method)
        else:
            result = await _switch(lease, order, Product(tier.value), payment_method)
    return result, await reading.own(ctx)


async def _switch(lease: Lease, order: Order, product: Product, method: str | None) -> Checkout:
    if order.state is SubscriptionState.PAST_DUE:
        message = Reason(
            "RENEWAL_UNPAID",
            "The last renewal is unpaid. Pay it with `updatePaymentMethod`, or cancel.",
        )
        raise UserError(UserErrorCode.WRONG_STATE, message)
    stripe = lease.services.part(Stripe)
    try:
        if RANK[product] > RANK[order.paid_product or order.product]:
            await stripe.upgrade(order, product, method)
        else:
            if method:
                await stripe.use_method(order, method)
            await stripe.switch(order, product)
    except Declined as error:
        await sync.sync(lease, order)
        raise checkout.refusal(error) from None
    if not order.renews:
        order = await sync.set_renewal(lease, order, True)
    return checkout.outcome(lease, await sync.sync(lease, order))


async def _refuse_repeat(ctx: Context, product: Product) -> None:
    """A second click, or a retry after a lost answer, comes once the first has been paid."""
    for record in await queries.records_of_user(ctx.db, ctx.user_id):
        recent = record.occurred_at > ctx.now - _REPEAT_WINDOW
        if recent and (record.product, record.status) == (product, PaymentStatus.PAID):
            message = Reason(
                "ALREADY_PAID",
                "You paid for this within the last hour, and were not charged again.",
            )
            raise UserError(UserErrorCode.ALREADY_DONE, message, "type")
