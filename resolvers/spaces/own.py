"""Checks that a person is a member now, for mutations that need one."""

from core.errors import Reason, UserError, UserErrorCode
from datasources.spaces import queries
from datasources.spaces.tables import Space, SpaceMember, SpaceParty
from resolvers.context import Context


async def own_member(ctx: Context, thing: Space | SpaceMember | SpaceParty) -> SpaceMember:
    """A super admin passes the member rules without joining, and so has no record."""
    member = await ctx.reads.one(queries.memberships, (thing.group_id, ctx.user_id))
    if member is None or not member.active or ctx.viewer.api_key:
        raise UserError(
            UserErrorCode.NOT_A_MEMBER, Reason("NOT_A_MEMBER", "You have not joined this space.")
        )
    return member


def require_active(member: SpaceMember, field: str = "memberId") -> None:
    if not member.active:
        raise UserError(
            UserErrorCode.NOT_A_MEMBER,
            Reason("TARGET_HAS_LEFT", "This person has left the space."),
            field,
        )
