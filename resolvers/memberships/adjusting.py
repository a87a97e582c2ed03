"""Admins changing what a user holds and pays."""

from datetime import datetime

from core.errors import Reason, UserError, UserErrorCode
from datasources.accounts.tables import PlanTier, User, UserKind
from datasources.billing import queries
from datasources.billing.tables import ORDERS, SubscriptionKind
from datasources.memberships.tables import MEMBERSHIPS, BillingAction
from permissions.memberships.billing import BillingOwner
from resolvers.admin import audit
from resolvers.admin.users import require_not_deleted
from resolvers.billing import entitlement, reading
from resolvers.billing.jobs import sync_soon
from resolvers.context import Context
from resolvers.memberships import ledger


async def adjust_membership(ctx: Context, user: User, days: int, reason: str) -> BillingOwner:
    _require_full_account(user)
    before = await ctx.reads.one(MEMBERSHIPS.by_id, user.id)
    if days == 0:
        raise UserError(
            UserErrorCode.OUT_OF_RANGE, Reason("ZERO_DAYS", "Add or take at least one day."), "days"
        )
    if days < 0 and (before is None or before.expires_at <= ctx.now):
        raise UserError(
            UserErrorCode.NOT_A_MEMBER,
            Reason("NO_DAYS_LEFT", "There are no days left to take."),
            "days",
        )
    after = await ledger.grant_days(ctx, user.id, days)
    assert after
    changes = {"expiresAt": (before.expires_at if before else None, after.expires_at)}
    await audit.record(ctx, BillingAction.MEMBERSHIP_ADJUSTED, user, changes=changes, reason=reason)
    return await reading.of_user(ctx, user)


async def grant_plan(
    ctx: Context, user: User, tier: PlanTier, reason: str, until: datetime | None = None
) -> BillingOwner:
    _require_full_account(user)
    require_future(ctx, until, "until")
    before = await queries.account_of(ctx.db, user.id)
    await entitlement.grant(ctx, user.id, tier, until)
    after = await queries.account_of(ctx.db, user.id)
    changes = audit.differences(before, after, "granted_plan", "granted_until")
    await audit.record(ctx, BillingAction.PLAN_GRANTED, user, changes=changes, reason=reason)
    return await reading.of_user(ctx, user)


async def cancel_subscription(
    ctx: Context, user: User, kind: SubscriptionKind, reason: str
) -> None:
    """Commits the wish with its audit entry. A job takes it to the provider."""
    orders = await ctx.reads.one(queries.live_orders, user.id)
    order = next((one for one in orders if one.kind is kind and one.renews), None)
    if order is None:
        raise UserError(
            UserErrorCode.NOT_FOUND,
            Reason("SUBSCRIPTION_NOT_FOUND", "No such subscription renews."),
            "kind",
        )
    await sync_soon(ctx, await ORDERS.update(ctx.db, order, stop_asked=True))
    changes = {"subscription": (kind, None)}
    action = BillingAction.SUBSCRIPTION_CANCELLED
    await audit.record(ctx, action, user, changes=changes, reason=reason)


def require_future(ctx: Context, moment: datetime | None, field: str) -> None:
    if moment is not None and moment <= ctx.now:
        raise UserError(
            UserErrorCode.OUT_OF_RANGE,
            Reason("TIME_NOT_IN_FUTURE", "Use a time in the future."),
            field,
        )


def _require_full_account(user: User) -> None:
    require_not_deleted(user)
    if user.kind is not UserKind.ACCOUNT:
        message = Reason(
            "TARGET_NEEDS_FULL_ACCOUNT", "Only a full account has a membership or a plan."
        )
        raise UserError(UserErrorCode.FULL_ACCOUNT_REQUIRED, message, "userId")
