"""Made-up members, gift codes and payments. No provider knows of them."""

from datetime import timedelta
from uuid import uuid4

from core.ids import global_id
from datasources.accounts.tables import User
from datasources.billing.months import add_months
from datasources.billing.provider import Charge, Snapshot
from datasources.billing.queries import records_of_order
from datasources.billing.tables import (
    CURRENCY,
    ORDERS,
    BillingRecord,
    PaymentProvider,
    Product,
    SubscriptionState,
)
from datasources.memberships.settings import MembershipSettings
from gateway.demo.cast import Cast
from resolvers.billing import books
from resolvers.memberships import gift_codes, ledger


async def fill(cast: Cast) -> None:
    admin = await cast.persona("admin")
    member = await cast.person("한유진", "member")
    expired = await cast.person("Oliver Reed", "expired-member")
    cast.name("billing-record", await _paid_year(cast, member))
    cast.name("admin-billing-record", await _paid_year(cast, admin))
    await ledger.grant_days(cast.ctx, expired.id, 30, at=cast.ctx.now - timedelta(days=45))

    welcome = await gift_codes.create(
        cast.acting(admin), duration_days=14, max_redemptions=100, label="새 학기 환영 이벤트"
    )
    await gift_codes.redeem(cast.acting(member), welcome.code)
    await gift_codes.create_many(cast.acting(admin), 5, 30, 1, label="Speech contest prizes")
    cast.name("gift-code", welcome)


async def _paid_year(cast: Cast, user: User) -> BillingRecord:
    ctx, reference, customer = cast.ctx, uuid4().hex, global_id("User", user.id)
    price, start = (
        ctx.services.settings.of(MembershipSettings).membership_yearly_price,
        ctx.now - timedelta(days=20),
    )
    order = await ORDERS.insert(
        ctx.db,
        user_id=user.id,
        provider=PaymentProvider.PORTONE,
        reference=reference,
        customer=customer,
        kind=None,
        product=Product.YEARLY,
        prices={Product.YEARLY.value: price},
        most_charges=1,
        renews=False,
        check_at=None,
        created_at=start,
    )
    end = add_months(start, 12, ctx.services.clock.zone)
    paid = Charge(
        f"{reference}000", True, start, price, CURRENCY, customer, order.product, start, end
    )
    await books.enter(ctx, order, Snapshot(SubscriptionState.ENDED, False, order.product, [paid]))
    (record,) = await records_of_order(ctx.db, order.id)
    return record
