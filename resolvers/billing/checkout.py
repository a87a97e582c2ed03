"""The steps that every purchase shares."""

from dataclasses import dataclass
from uuid import uuid4

from core.choice import Choice
from core.errors import Reason, UserError, UserErrorCode, unauthenticated
from datasources.accounts.tables import USERS, AccountStatus
from datasources.billing import queries
from datasources.billing.portone.reading import payment_id
from datasources.billing.provider import NAMES, Declined, UnknownMethod
from datasources.billing.providers import provider_of
from datasources.billing.tables import (
    CURRENCY,
    KINDS,
    ORDERS,
    Order,
    PaymentProvider,
    Product,
    SubscriptionKind,
    SubscriptionState,
)
from datasources.memberships.settings import MembershipSettings
from resolvers.billing import prices, sync
from resolvers.billing.lease import Lease
from resolvers.billing.sync import Synced


class CheckoutStatus(Choice):
    """What is left to do about a payment."""

    DONE = "DONE", "Nothing: it is paid, or nothing was due."
    CONFIRM = "CONFIRM", "The customer must pay or confirm, with `clientSecret` or `portone`."
    PROCESSING = "PROCESSING", "The provider has not decided yet. `billingChanges` will tell."


@dataclass(frozen=True)
class BrowserPayment:
    store_id: str
    channel_key: str
    payment_id: str
    customer_id: str
    order_name: str
    total_amount: int
    currency: str = CURRENCY


@dataclass(frozen=True)
class Checkout:
    status: CheckoutStatus
    client_secret: str | None = None
    portone: BrowserPayment | None = None


async def current(
    lease: Lease, kind: SubscriptionKind | None, *, to_stop: bool = False
) -> Order | None:
    """The user's live order of a kind, fresh from its provider.

    For one that is `to_stop`, nothing due is done first: that might charge it, or keep failing.
    """
    (orders,) = await queries.live_orders(lease.services.database, [lease.user_id])
    for order in orders:
        if order.kind is kind:
            order = (
                await sync.look(lease, order) if to_stop else (await sync.sync(lease, order)).order
            )
            if order.live:
                await sync.touch(lease, order)
                return order
    return None


async def start(
    lease: Lease, old: Order | None, name: PaymentProvider, product: Product, method: str | None
) -> Checkout:
    """Carries on with `old` if it is the same unpaid purchase, and else replaces it."""
    same = old and (old.state, old.provider, old.product) == (
        SubscriptionState.PENDING,
        name,
        product,
    )
    if old and not same:
        await sync.sync(lease, await sync.end(lease, old))
    order = old if old and same else await _open(lease, name, product)
    if method:
        provider = provider_of(lease.services, name)
        try:
            order = await sync.store(lease, order, **await provider.use_method(order, method))
            await provider.pay(order, method)
        except Declined as error:
            await sync.sync(lease, await sync.end(lease, order))
            raise refusal(error) from None
    return outcome(lease, await sync.sync(lease, order), charged=method is not None)


def outcome(lease: Lease, synced: Synced, *, charged: bool = True) -> Checkout:
    order, seen = synced
    if not order.live and not order.charges:
        raise UserError(
            UserErrorCode.PAYMENT_FAILED,
            Reason("PAYMENT_MISMATCH", "The payment did not go through as ordered."),
        )
    if seen.client_secret:
        return Checkout(CheckoutStatus.CONFIRM, client_secret=seen.client_secret)
    if order.state in (SubscriptionState.ACTIVE, SubscriptionState.ENDED):
        return Checkout(CheckoutStatus.DONE)
    if charged or order.provider is not PaymentProvider.PORTONE:
        return Checkout(CheckoutStatus.PROCESSING)
    settings = lease.services.settings.of(MembershipSettings)
    # The settings refuse PortOne's secret without these two.
    assert settings.portone_store_id
    assert settings.portone_channel_key
    payment = BrowserPayment(
        settings.portone_store_id,
        settings.portone_channel_key,
        payment_id(order),
        order.customer,
        NAMES[order.product],
        order.price,
    )
    return Checkout(CheckoutStatus.CONFIRM, portone=payment)


def refusal(error: Declined) -> UserError:
    if isinstance(error, UnknownMethod):
        message = Reason(
            "PAYMENT_METHOD_NOT_FOUND", "The provider has no such payment method for this account."
        )
        return UserError(UserErrorCode.NOT_FOUND, message, "paymentMethod")
    return UserError(
        UserErrorCode.PAYMENT_FAILED,
        Reason("PAYMENT_DECLINED", "The payment was declined."),
        "paymentMethod",
    )


async def _open(lease: Lease, name: PaymentProvider, product: Product) -> Order:
    services, order_id, kind = lease.services, uuid4(), KINDS[product]
    quoted = {key: n for key, n in prices.prices(services.settings).items() if KINDS[key] is kind}
    earlier = await queries.orders_of(services.database, lease.user_id)
    known = next((order.customer for order in earlier if order.provider is name), None)
    reference, customer = await provider_of(services, name).open(
        order_id, lease.user_id, known, product, quoted[product]
    )
    async with lease.transaction() as ctx:
        user = await ctx.reads.one(USERS.by_id, lease.user_id)
        if user is None or user.status is not AccountStatus.ACTIVE:  # Since the request began.
            raise unauthenticated()
        return await ORDERS.insert(
            ctx.db,
            id=order_id,
            user_id=lease.user_id,
            provider=name,
            reference=reference,
            customer=customer,
            kind=kind,
            product=product,
            prices={key.value: price for key, price in quoted.items()},
            most_charges=prices.most_charges(services.settings, product),
            renews=kind is not None,
            check_at=ctx.now + sync.RETRY_AFTER,
            created_at=ctx.now,
        )
