"""The limits that an owner's plan puts on their spaces."""

from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

from core.errors import ApiError, Code, Reason, UserError, UserErrorCode
from core.reasons import phrase
from datasources.accounts.tables import USERS, AccountStatus, PlanTier, User
from datasources.database import lock
from datasources.spaces import queries
from permissions.viewer import Viewer
from resolvers.accounts.plans import PLANS, Plan, PlanFeature
from resolvers.accounts.profile import own_rows
from resolvers.context import Context


@dataclass(frozen=True)
class Usage:
    owned_spaces: int
    can_create_space: bool


async def all_plans(ctx: Context) -> list[Plan]:
    return list(PLANS.values())


async def of_viewers(ctx: Context, viewers: Sequence[Viewer]) -> list[Plan]:
    return [_plan_of(ctx, user) for user in await own_rows(ctx, viewers)]


async def of_spaces(ctx: Context, space_ids: Sequence[UUID]) -> list[Plan]:
    owners = await ctx.reads.many(queries.owners, space_ids)
    users = await ctx.reads.optional(USERS.by_id, [o.user_id if o else None for o in owners])
    return [_plan_of(ctx, user) for user in users]


async def usages(ctx: Context, viewers: Sequence[Viewer]) -> list[Usage]:
    users = await own_rows(ctx, viewers)
    owned = await ctx.reads.many(queries.owned_counts, [user.id for user in users])
    return [
        Usage(count, _has_room(_plan_of(ctx, user), count))
        for user, count in zip(users, owned, strict=True)
    ]


_FEATURES = {
    PlanFeature.BRANDING: phrase("branding"),
    PlanFeature.STATS: phrase("stats"),
}


def missing(plan: Plan, feature: PlanFeature) -> ApiError | None:
    if feature in plan.features:
        return None
    message = Reason(
        "FEATURE_NOT_IN_PLAN",
        "The owner's {plan} plan does not include {words}.",
        plan=plan.tier,
        feature=feature,
        words=_FEATURES[feature],
    )
    return ApiError(Code.PLAN_REQUIRED, message)


async def require_feature(ctx: Context, space_id: UUID, feature: PlanFeature) -> None:
    (plan,) = await of_spaces(ctx, [space_id])
    if error := missing(plan, feature):
        raise error


async def require_room_for_space(ctx: Context, user_id: UUID) -> None:
    """Holds the user's lock until commit, so racing requests are counted one after another."""
    await lock(ctx.db, user_id)
    user = await ctx.reads.one(USERS.by_id, user_id)
    owned = await ctx.reads.one(queries.owned_counts, user_id)
    if user and user.status is not AccountStatus.ACTIVE:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("CANNOT_OWN_SPACE", "This account cannot own a space."),
        )
    plan = _plan_of(ctx, user)
    if _has_room(plan, owned):
        return
    if user_id != ctx.viewer.user_id:  # Which plan someone has is private.
        raise ApiError(
            Code.PLAN_REQUIRED,
            Reason(
                "TARGET_SPACE_LIMIT_REACHED", "This member's plan has no room for another space."
            ),
        )
    message = Reason(
        "SPACE_LIMIT_REACHED",
        "The {plan} plan's limit on spaces is {limit}.",
        plan=plan.tier,
        limit=plan.max_spaces,
    )
    raise ApiError(Code.PLAN_REQUIRED, message)


def _plan_of(ctx: Context, user: User | None) -> Plan:
    return PLANS[user.plan_at(ctx.now) if user else PlanTier.FREE]


def _has_room(plan: Plan, owned: int) -> bool:
    return plan.max_spaces is None or owned < plan.max_spaces
