"""Joining and leaving a space."""

from datetime import datetime

from core.errors import Reason, UserError, UserErrorCode
from datasources.accounts.tables import USERS, UserKind
from datasources.spaces import events, queries
from datasources.spaces.tables import MEMBERS, Space, SpaceMember, SpaceRole
from permissions.viewer import identify, token_digest
from resolvers.accounts import tokens
from resolvers.accounts.profile import locked_self
from resolvers.context import Context
from resolvers.spaces import invites, parties
from resolvers.spaces.own import own_member


async def join(ctx: Context, space: Space, invite_code: str | None = None) -> SpaceMember:
    member = await ctx.reads.one(queries.memberships, (space.id, ctx.user_id))
    if member is not None and member.active:
        return member
    if not ctx.viewer.super_admin:
        invites.require_invite(space, invite_code)
    await locked_self(ctx)  # Or an account that is being deleted could stay a member.
    if member is None:
        member = await MEMBERS.insert(
            ctx.db, space_id=space.id, user_id=ctx.user_id, joined_at=ctx.now
        )
    else:
        member = await MEMBERS.update(ctx.db, member, left_at=None, banned=False, joined_at=ctx.now)
    await ctx.emit(space.id, events.SpaceMemberJoined(member_id=member.id))
    return member


async def join_as_guest(
    ctx: Context, space: Space, name: str, invite_code: str | None = None
) -> tuple[str, datetime, SpaceMember]:
    user = await USERS.insert(
        ctx.db, kind=UserKind.GUEST, display_name=name, scope_id=space.id, created_at=ctx.now
    )
    signed_in = await tokens.issue(ctx, user, scope_id=space.id)
    # From here on, and in the payload, the caller is the new guest.
    ctx.viewer = await identify(ctx.reads, token_digest(signed_in.token))
    return signed_in.token, signed_in.expires_at, await join(ctx, space, invite_code)


async def leave(ctx: Context, space: Space) -> SpaceMember:
    member = await own_member(ctx, space)
    if member.role is SpaceRole.OWNER:
        message = Reason("OWNER_CANNOT_LEAVE", "Transfer the space or delete it before you leave.")
        raise UserError(UserErrorCode.WRONG_STATE, message, "spaceId")
    await ctx.emit(space.id, events.SpaceMemberLeft(member_id=member.id), last_for=[member.user_id])
    return await remove(ctx, member)


async def remove(ctx: Context, member: SpaceMember) -> SpaceMember:
    """Takes away the member's role and party. A mute stays."""
    await parties.take_out(ctx, member)
    return await MEMBERS.update(ctx.db, member, left_at=ctx.now, role=SpaceRole.PARTICIPANT)
