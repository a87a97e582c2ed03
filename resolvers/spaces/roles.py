"""Staff and ownership."""

from core.errors import Reason, UserError, UserErrorCode
from datasources.accounts.tables import USERS, User, UserKind
from datasources.spaces import events, queries
from datasources.spaces.tables import (
    AREA,
    MEMBERS,
    SPACES,
    ChatNoticeKind,
    Space,
    SpaceAction,
    SpaceMember,
    SpaceRole,
)
from resolvers.context import Context
from resolvers.spaces import chat, moderation, plans
from resolvers.spaces.own import require_active

_NEW_OWNER = "{name} now owns this space."


async def assign_staff(ctx: Context, member: SpaceMember) -> SpaceMember:
    await _full_account(ctx, member)
    if member.role is SpaceRole.STAFF:
        return member
    await ctx.audit(AREA, member.space_id, SpaceAction.STAFF_ASSIGNED, member.user_id)
    return await _set_role(ctx, member, SpaceRole.STAFF)


async def remove_staff(ctx: Context, member: SpaceMember) -> SpaceMember:
    if member.role is not SpaceRole.STAFF:
        return member
    await ctx.audit(AREA, member.space_id, SpaceAction.STAFF_REMOVED, member.user_id)
    return await _set_role(ctx, member, SpaceRole.PARTICIPANT)


async def transfer(ctx: Context, member: SpaceMember) -> Space | None:
    user = await _full_account(ctx, member)
    await plans.require_room_for_space(ctx, user.id)
    owner = await ctx.reads.one(queries.owners, member.space_id)
    assert owner
    await _set_role(ctx, owner, SpaceRole.STAFF)
    await _set_role(ctx, member, SpaceRole.OWNER)
    # Nobody outranks the owner, so nobody could lift the mute later.
    await moderation.unmute(ctx, member)
    await ctx.audit(AREA, member.space_id, SpaceAction.OWNERSHIP_TRANSFERRED, user.id)
    await chat.post_notice(ctx, member.space_id, ChatNoticeKind.OWNER_CHANGED, _NEW_OWNER, user)
    return await ctx.reads.one(SPACES.by_id, member.space_id)


async def _full_account(ctx: Context, member: SpaceMember) -> User:
    require_active(member)
    user = await ctx.reads.one(USERS.by_id, member.user_id)
    if user is None or user.kind is not UserKind.ACCOUNT:
        message = Reason("TARGET_NEEDS_FULL_ACCOUNT", "Only a full account can be staff or owner.")
        raise UserError(UserErrorCode.FULL_ACCOUNT_REQUIRED, message, "memberId")
    return user


async def _set_role(ctx: Context, member: SpaceMember, role: SpaceRole) -> SpaceMember:
    await ctx.emit(member.space_id, events.SpaceMemberRoleChanged(member_id=member.id, role=role))
    return await MEMBERS.update(ctx.db, member, role=role)
