"""A person's memberships and messages, for export and deletion."""

from uuid import UUID

from datasources.database import lock
from datasources.spaces import events, personal
from datasources.spaces.tables import AREA, SpaceRole
from resolvers.context import Context
from resolvers.personal_data import Export, PersonalData, records
from resolvers.spaces import joining


async def _export(ctx: Context, user_id: UUID) -> Export:
    owned = await personal.owned(ctx.db, user_id)
    return {
        "owned_spaces": records(owned, "id", "name", "description", "created_at"),
        "memberships": await personal.memberships(ctx.db, user_id),
        "messages": await personal.messages(ctx.db, user_id),
    }


async def _erase(ctx: Context, user_id: UUID) -> None:
    for member in await personal.members(ctx.db, user_id):
        await lock(ctx.db, member.space_id)
    # Read again under the locks. A space cannot be handed to them now: that needs their own lock.
    for member in await personal.members(ctx.db, user_id):
        if member.active:
            assert member.role is not SpaceRole.OWNER
            left = events.SpaceMemberLeft(member_id=member.id)
            await ctx.emit(member.space_id, left, last_for=[user_id])
            await joining.remove(ctx, member)
    await personal.erase(ctx.db, user_id, ctx.now)


async def _owned(ctx: Context, user_id: UUID) -> list[str]:
    return [space.name for space in await personal.owned(ctx.db, user_id)]


async def _sole_holder(ctx: Context, user_id: UUID) -> bool:
    """Each guest of a space is a new user with one token, so nobody else can sign in as them."""
    return bool(await personal.members(ctx.db, user_id))


PERSONAL_DATA = [PersonalData(AREA, _export, _erase, _owned, _sole_holder)]
