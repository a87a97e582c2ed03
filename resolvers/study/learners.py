"""A user as a learner, and their one setting."""

from collections.abc import Sequence
from uuid import UUID

from datasources.accounts.tables import User
from datasources.study.stats.tables import NEW_CARDS_PER_DAY, PROFILES
from permissions.study.owners import Learner
from permissions.viewer import Viewer
from resolvers.accounts.profile import locked_self
from resolvers.context import Context


async def of_viewers(ctx: Context, viewers: Sequence[Viewer]) -> list[Learner]:
    return [Learner(ctx.user_id) for _ in viewers]


async def of_user(ctx: Context, user: User) -> Learner:
    return Learner(user.id)


async def lock_own(ctx: Context) -> Learner:
    """A learner's changes happen one at a time. A mutation with a subject has this lock already."""
    return Learner((await locked_self(ctx)).id)


async def new_cards_per_day(ctx: Context, learners: Sequence[Learner]) -> list[int]:
    profiles = await ctx.reads.many(PROFILES.by_id, [learner.id for learner in learners])
    return [profile.new_cards_per_day if profile else NEW_CARDS_PER_DAY for profile in profiles]


async def update_settings(ctx: Context, new_cards_per_day: int) -> Learner:
    learner = await lock_own(ctx)
    await save_profile(ctx, learner.id, new_cards_per_day=new_cards_per_day)
    return learner


async def save_profile(ctx: Context, user_id: UUID, **values: object) -> None:
    profile = await ctx.reads.one(PROFILES.by_id, user_id)
    if profile:
        await PROFILES.update(ctx.db, profile, **values)
    else:
        await PROFILES.insert(ctx.db, id=user_id, **values)
