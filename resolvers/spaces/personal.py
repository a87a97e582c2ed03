"""A person's memberships and messages, for export and deletion."""

from uuid import UUID

from datasources.purging import Batch
from datasources.spaces import events, personal, queries
from datasources.spaces.tables import AREA, SpaceRole
from resolvers.context import Context
from resolvers.personal_data import Export, PersonalData, records
from resolvers.spaces import joining


async def _export(ctx: Context, user_id: UUID) -> Export:
    owned = await personal.owned(ctx.db, user_id)
    return {
        "owned_spaces": records(owned, "id", "name", "description", "created_at"),
        "memberships": personal.memberships(ctx.db, user_id),
        "messages": personal.messages(ctx.db, user_id),
    }


async def _leave(ctx: Context, user_id: UUID, space_id: UUID, batch: Batch) -> None:
    member = await ctx.reads.one(queries.memberships, (space_id, user_id))
    if member and member.active:
        assert member.role is not SpaceRole.OWNER  # A handover needs their own lock.
        await ctx.emit(space_id, events.SpaceMemberLeft(member_id=member.id), last_for=[user_id])
        await joining.remove(ctx, member)
    await personal.erase(batch, user_id, space_id, ctx.now)


async def _owned(ctx: Context, user_id: UUID) -> list[str]:
    return [space.name for space in await personal.owned(ctx.db, user_id)]


async def _sole_holder(ctx: Context, user_id: UUID) -> bool:
    """Each guest of a space is a new user with one token, so nobody else can sign in as them."""
    return await personal.is_member(ctx.db, user_id)


PERSONAL_DATA = [
    PersonalData(AREA, _export, None, _owned, _sole_holder, personal.spaces_left, _leave)
]
