"""What a user, or an admin, reads of someone's billing."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from core.ids import global_id
from datasources import outbox
from datasources.accounts.tables import USERS, PlanTier, User
from datasources.billing import queries
from datasources.billing.events import billing_stream
from datasources.billing.tables import ACCOUNTS, Order, SubscriptionKind, SubscriptionState
from datasources.memberships.settings import MembershipSettings
from permissions.memberships.billing import BillingOwner
from resolvers import streams
from resolvers.accounts.plans import PLANS, Plan
from resolvers.context import Context

Owners = Sequence[BillingOwner]


async def owners(ctx: Context, user_ids: Sequence[UUID]) -> list[BillingOwner]:
    spans = await ctx.reads.many(outbox.spans, [billing_stream(key) for key in user_ids])
    return [BillingOwner(key, span.head) for key, span in zip(user_ids, spans, strict=True)]


async def of_parents(ctx: Context, parents: Sequence[Any]) -> list[BillingOwner]:
    return await owners(ctx, [parent.user_id for parent in parents])


async def own(ctx: Context) -> BillingOwner:
    return (await owners(ctx, [ctx.user_id]))[0]


async def of_user(ctx: Context, user: User) -> BillingOwner:
    return (await owners(ctx, [user.id]))[0]


async def cursors(ctx: Context, found: Owners) -> list[str]:
    return await streams.cursors_at(ctx, [(billing_stream(o.user_id), o.head) for o in found])


async def plans(ctx: Context, found: Owners) -> list[Plan]:
    return [PLANS[user.plan_at(ctx.now)] for user in await _users(ctx, found)]


async def plan_expiries(ctx: Context, found: Owners) -> list[datetime | None]:
    users = await _users(ctx, found)
    accounts = await ctx.reads.many(ACCOUNTS.by_id, [user.id for user in users])
    return [
        (account.plan_review_at if account else None) or user.plan_expires_at
        if user.plan_at(ctx.now) is not PlanTier.FREE
        else None
        for user, account in zip(users, accounts, strict=True)
    ]


async def granted_plans(ctx: Context, found: Owners) -> list[PlanTier]:
    users = await _users(ctx, found)
    accounts = await ctx.reads.many(ACCOUNTS.by_id, [user.id for user in users])
    return [
        account.granted_at(ctx.now) if account else user.plan_at(ctx.now)
        for user, account in zip(users, accounts, strict=True)
    ]


async def membership_subscriptions(ctx: Context, found: Owners) -> list[Order | None]:
    return await _live(ctx, found, SubscriptionKind.MEMBERSHIP)


async def plan_subscriptions(ctx: Context, found: Owners) -> list[Order | None]:
    return await _live(ctx, found, SubscriptionKind.PLAN)


async def grace_ends(ctx: Context, orders: Sequence[Order]) -> list[datetime | None]:
    grace = timedelta(days=ctx.services.settings.of(MembershipSettings).billing_grace_days)
    return [
        one.paid_until + grace
        if one.paid_until and one.state is SubscriptionState.PAST_DUE
        else None
        for one in orders
    ]


def portone_customer(owner: BillingOwner) -> str:
    return global_id("User", owner.user_id)


async def _users(ctx: Context, found: Owners) -> list[User]:
    users = await ctx.reads.many(USERS.by_id, [owner.user_id for owner in found])
    return [user for user in users if user]


async def _live(ctx: Context, found: Owners, kind: SubscriptionKind) -> list[Order | None]:
    lists = await ctx.reads.many(queries.live_orders, [owner.user_id for owner in found])
    return [next((order for order in orders if order.kind is kind), None) for orders in lists]
