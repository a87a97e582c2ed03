"""Muting, kicking and banning. Someone who has left can still be muted or banned."""

from datetime import timedelta

from core.errors import Reason, UserError, UserErrorCode
from datasources.spaces import events
from datasources.spaces.tables import AREA, MEMBERS, SpaceAction, SpaceMember
from resolvers.context import Context
from resolvers.spaces import joining
from resolvers.spaces.own import require_active


async def mute(
    ctx: Context, member: SpaceMember, minutes: int, reason: str | None = None
) -> SpaceMember:
    until = ctx.now + timedelta(minutes=minutes)
    action = SpaceAction.MEMBER_MUTED
    await ctx.audit(AREA, member.space_id, action, member.user_id, reason=reason, until=until)
    event = events.SpaceMemberMuted(member_id=member.id, muted_until=until, reason=reason)
    await ctx.emit(member.space_id, event)
    return await MEMBERS.update(
        ctx.db, member, muted_until=until, muted_by=ctx.user_id, mute_reason=reason
    )


async def unmute(ctx: Context, member: SpaceMember) -> SpaceMember:
    if not member.is_muted(ctx.now):
        return member
    await ctx.audit(AREA, member.space_id, SpaceAction.MEMBER_UNMUTED, member.user_id)
    await ctx.emit(member.space_id, events.SpaceMemberUnmuted(member_id=member.id))
    return await MEMBERS.update(ctx.db, member, muted_until=None, muted_by=None, mute_reason=None)


async def kick(
    ctx: Context,
    member: SpaceMember,
    ban: bool = False,
    ban_minutes: int | None = None,
    reason: str | None = None,
) -> SpaceMember:
    if not ban:
        require_active(member)
        if ban_minutes:
            raise UserError(
                UserErrorCode.INVALID,
                Reason("BAN_REQUIRED", "This needs `ban: true`."),
                "banMinutes",
            )
    space_id, user_id = member.space_id, member.user_id
    if member.active:
        await ctx.audit(AREA, space_id, SpaceAction.MEMBER_KICKED, user_id, reason=reason)
        notice = events.SpaceMemberKicked(member_id=member.id, reason=reason, banned=ban)
        await ctx.emit(space_id, notice, only=[user_id], last_for=[user_id])
        await ctx.emit(space_id, events.SpaceMemberLeft(member_id=member.id))
        member = await joining.remove(ctx, member)
    if not ban:
        return member
    until = ctx.now + timedelta(minutes=ban_minutes) if ban_minutes else None
    await ctx.audit(AREA, space_id, SpaceAction.MEMBER_BANNED, user_id, reason=reason, until=until)
    return await MEMBERS.update(
        ctx.db, member, banned=True, banned_until=until, banned_by=ctx.user_id, ban_reason=reason
    )


async def unban(ctx: Context, member: SpaceMember) -> SpaceMember:
    if not member.is_banned(ctx.now):
        return member
    await ctx.audit(AREA, member.space_id, SpaceAction.MEMBER_UNBANNED, member.user_id)
    return await MEMBERS.update(
        ctx.db, member, banned=False, banned_until=None, banned_by=None, ban_reason=None
    )
