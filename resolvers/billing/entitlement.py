"""Works out `users.plan` from what was paid for and what an admin granted. The best one holds."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from datasources.accounts.tables import USERS, PlanTier, User
from datasources.billing import queries
from datasources.billing.events import BillingTopic
from datasources.billing.tables import ACCOUNTS, KINDS, PaymentStatus, SubscriptionKind
from datasources.database import lock
from datasources.memberships.settings import MembershipSettings
from resolvers.billing.changes import announce
from resolvers.context import Context

RANK = {tier.value: rank for rank, tier in enumerate(PlanTier)}

_NEVER = datetime.max.replace(tzinfo=UTC)
# A plan that steps down to another waits this long for the job, so it never drops to FREE between.
_HANDOVER = timedelta(hours=1)
_KEPT = (PaymentStatus.PAID, PaymentStatus.PARTLY_REFUNDED)


class _Hold(NamedTuple):
    tier: str
    until: datetime


async def grant(ctx: Context, user_id: UUID, tier: PlanTier, until: datetime | None = None) -> User:
    """Replaces the plan that the user has without payment. What they paid for stays."""
    await lock(ctx.db, user_id)
    account = await queries.account_of(ctx.db, user_id)
    await ACCOUNTS.update(ctx.db, account, granted_plan=tier, granted_until=until)
    return await settle(ctx, user_id)


async def settle(ctx: Context, user_id: UUID) -> User:
    """Needs the user's lock."""
    account = await queries.account_of(ctx.db, user_id)
    granted = _Hold(account.granted_plan, account.granted_until or _NEVER)
    holds = [hold for hold in (granted, *await _paid(ctx, user_id)) if RANK[hold.tier]]
    holds = [hold for hold in holds if hold.until > ctx.now and not account.closed]
    free = _Hold(PlanTier.FREE, _NEVER)
    best = max(holds, key=lambda hold: (RANK[hold.tier], hold.until), default=free)
    review_at = expires_at = None
    if best.until != _NEVER:
        review_at = best.until
        expires_at = min(max(hold.until for hold in holds), best.until + _HANDOVER)
    await ACCOUNTS.update(ctx.db, account, plan_review_at=review_at)
    user = await ctx.row(USERS, user_id)
    if (user.plan, user.plan_expires_at) == (best.tier, expires_at):
        return user
    await announce(ctx, user_id, BillingTopic.PLAN)
    return await USERS.update(ctx.db, user, plan=best.tier, plan_expires_at=expires_at)


async def _paid(ctx: Context, user_id: UUID) -> list[_Hold]:
    holds = [
        _Hold(record.product, record.period_end)
        for record in await queries.records_of_user(ctx.db, user_id)
        if KINDS[record.product] is SubscriptionKind.PLAN and record.status in _KEPT
    ]
    grace = timedelta(days=ctx.services.settings.of(MembershipSettings).billing_grace_days)
    orders = await ctx.reads.one(queries.live_orders, user_id)
    for order in orders:
        plan = order.kind is SubscriptionKind.PLAN
        if plan and order.renews and order.paid_product and order.paid_until:
            tier = min(order.product, order.paid_product, key=RANK.__getitem__)
            holds.append(_Hold(tier, order.paid_until + grace))
    return holds
