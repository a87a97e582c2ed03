"""Joining a guide, and what its owner does with people."""

from collections.abc import Sequence

from core.errors import Reason, UserError, UserErrorCode
from datasources.accounts.tables import USERS, AccountStatus, UserKind
from datasources.places import events, queries
from datasources.places.tables import (
    AUTHORS,
    GUIDES,
    MEMBERS,
    Guide,
    GuideAction,
    GuideAuthor,
    GuideMember,
    GuideRole,
)
from resolvers.accounts.profile import locked_self
from resolvers.context import Context
from resolvers.places import log
from resolvers.places.live import tell_owner
from resolvers.places.own import own_member


async def owners(ctx: Context, guides: Sequence[Guide]) -> list[GuideAuthor | None]:
    found = await ctx.reads.many(queries.owners, [guide.id for guide in guides])
    return await ctx.reads.optional(AUTHORS.by_id, [one.id if one else None for one in found])


async def join(ctx: Context, guide: Guide, nickname: str) -> GuideMember:
    # Nicknames need not be unique: "taken" would tell a visitor who is in the guide.
    member = await ctx.reads.one(queries.memberships, (guide.id, ctx.user_id))
    if member is not None and member.active:
        return member
    await locked_self(ctx)  # Or an account that is being deleted could stay a member.
    values = {"nickname": nickname, "role": GuideRole.PENDING, "joined_at": ctx.now}
    if member is None:
        member = await MEMBERS.insert(ctx.db, guide_id=guide.id, user_id=ctx.user_id, **values)
    else:
        member = await MEMBERS.update(ctx.db, member, left_at=None, **values)
    await ctx.emit(
        guide.queue_id, events.GuideJoinRequested(guide_id=guide.id, member_id=member.id)
    )
    return member


async def rename(ctx: Context, member: GuideMember, nickname: str) -> GuideMember:
    _require_active(member)
    return await MEMBERS.update(ctx.db, member, nickname=nickname)


async def leave(ctx: Context, guide: Guide) -> GuideMember:
    member = await own_member(ctx, guide)
    if member.role is GuideRole.OWNER:
        message = Reason("OWNER_CANNOT_LEAVE", "Hand the guide over or delete it before you leave.")
        raise UserError(UserErrorCode.WRONG_STATE, message, "guideId")
    return await _take_out(ctx, member, None)


async def approve(ctx: Context, member: GuideMember) -> GuideMember:
    _require_active(member)
    if member.role is not GuideRole.PENDING:
        return member
    await log.record(ctx, GuideAction.MEMBER_APPROVED, member)
    await _close_join_request(ctx, member, approved=True)
    return await _set_role(ctx, member, GuideRole.MEMBER)


async def demote(ctx: Context, member: GuideMember, reason: str | None = None) -> GuideMember:
    _require_active(member)
    if member.role is GuideRole.PENDING:
        return member
    await log.record(ctx, GuideAction.MEMBER_DEMOTED, member, reason=reason)
    await tell_owner(ctx, events.GuideJoinRequested(guide_id=member.guide_id, member_id=member.id))
    return await _set_role(ctx, member, GuideRole.PENDING)


async def remove(ctx: Context, member: GuideMember, reason: str | None = None) -> GuideMember:
    _require_active(member)
    await log.record(ctx, GuideAction.MEMBER_REMOVED, member, reason=reason)
    return await _take_out(ctx, member, reason)


async def transfer(ctx: Context, member: GuideMember) -> Guide:
    if member.role is not GuideRole.MEMBER:
        raise UserError(
            UserErrorCode.NOT_A_MEMBER,
            Reason("TARGET_NOT_APPROVED", "Approve this person first."),
            "memberId",
        )
    user = await ctx.locked(USERS, member.user_id)  # Or it could go to one who is being deleted.
    if user is None or user.kind is not UserKind.ACCOUNT or user.status is AccountStatus.DELETED:
        message = Reason("TARGET_NEEDS_FULL_ACCOUNT", "Only a full account can own a guide.")
        raise UserError(UserErrorCode.FULL_ACCOUNT_REQUIRED, message, "memberId")
    guide, owner = await ctx.row(GUIDES, member.guide_id), await own_member(ctx, member)
    await log.record(ctx, GuideAction.OWNERSHIP_TRANSFERRED, member)
    await tell_owner(ctx, events.GuideHandedOver(guide_id=guide.id), last_for=[ctx.user_id])
    await _set_role(ctx, owner, GuideRole.MEMBER)
    await _set_role(ctx, member, GuideRole.OWNER)
    return guide


def _require_active(member: GuideMember) -> None:
    if not member.active:
        raise UserError(
            UserErrorCode.NOT_A_MEMBER,
            Reason("TARGET_HAS_LEFT", "This person has left the guide."),
            "memberId",
        )


async def _set_role(ctx: Context, member: GuideMember, role: GuideRole) -> GuideMember:
    await ctx.emit(member.id, events.GuideRoleChanged(guide_id=member.guide_id, role=role))
    return await MEMBERS.update(ctx.db, member, role=role)


async def _take_out(ctx: Context, member: GuideMember, reason: str | None) -> GuideMember:
    if member.role is GuideRole.PENDING:
        await _close_join_request(ctx, member, approved=False)
    notice = events.GuideMemberRemoved(guide_id=member.guide_id, reason=reason)
    await ctx.emit(member.id, notice, last_for=[member.user_id])
    return await MEMBERS.update(ctx.db, member, role=GuideRole.PENDING, left_at=ctx.now)


async def _close_join_request(ctx: Context, member: GuideMember, *, approved: bool) -> None:
    ids = {"guide_id": member.guide_id, "member_id": member.id}
    await tell_owner(ctx, events.GuideJoinRequestClosed(**ids, approved=approved))
