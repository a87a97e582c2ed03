"""Reading a space's members."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from uuid import UUID

from datasources.accounts.tables import USERS, User
from datasources.spaces import listings
from datasources.spaces.tables import Space, SpaceMember, SpaceRestriction
from permissions.spaces.roles import SpacePermission, permissions_of
from permissions.spaces.standing import Standing, acting_roles, standings
from resolvers import paging
from resolvers.context import Context


@dataclass(frozen=True)
class _Restriction:
    kind: SpaceRestriction = SpaceRestriction.NONE
    until: datetime | None = None
    by: UUID | None = None
    reason: str | None = None


async def viewer_standings(ctx: Context, things: Sequence[Any]) -> list[Standing]:
    return await standings(ctx.reads, [(ctx.viewer, thing.group_id) for thing in things])


async def viewer_members(ctx: Context, things: Sequence[Any]) -> list[SpaceMember | None]:
    """The viewer as a present member of each thing's space."""
    found = await viewer_standings(ctx, things)
    return [me.member if me.member and me.member.active else None for me in found]


async def viewer_permissions(ctx: Context, spaces: Sequence[Space]) -> list[list[SpacePermission]]:
    return [permissions_of(me.role) for me in await viewer_standings(ctx, spaces)]


async def counts(ctx: Context, spaces: Sequence[Space]) -> list[int]:
    return await paging.counts(ctx, [listings.ACTIVE_MEMBERS.of(one.id, None) for one in spaces])


async def names(ctx: Context, members: Sequence[SpaceMember]) -> list[str]:
    users = await ctx.reads.many(USERS.by_id, [member.user_id for member in members])
    return [user.display_name if user else "" for user in users]


async def permissions(ctx: Context, members: Sequence[SpaceMember]) -> list[list[SpacePermission]]:
    # By the member's own role, unless it is the viewer: others need not learn who is an admin.
    mine = [(m.space_id, m.user_id) for m in members if m.user_id == ctx.viewer.user_id]
    acting = dict(zip(mine, await acting_roles(ctx.reads, mine), strict=True))
    return [permissions_of(acting.get((m.space_id, m.user_id), m.role)) for m in members]


async def restrictions(ctx: Context, members: Sequence[SpaceMember]) -> list[SpaceRestriction]:
    return [one.kind for one in _restrictions(ctx, members)]


async def restricted_until(ctx: Context, members: Sequence[SpaceMember]) -> list[datetime | None]:
    return [one.until for one in _restrictions(ctx, members)]


async def restriction_reasons(ctx: Context, members: Sequence[SpaceMember]) -> list[str | None]:
    return [one.reason for one in _restrictions(ctx, members)]


async def restricted_by(ctx: Context, members: Sequence[SpaceMember]) -> list[User | None]:
    return await ctx.reads.optional(USERS.by_id, [one.by for one in _restrictions(ctx, members)])


def _restrictions(ctx: Context, members: Sequence[SpaceMember]) -> list[_Restriction]:
    now = ctx.now
    return [_restriction(member, now) for member in members]


def _restriction(member: SpaceMember, now: datetime) -> _Restriction:
    if member.is_banned(now):
        kind = SpaceRestriction.BANNED
        return _Restriction(kind, member.banned_until, member.banned_by, member.ban_reason)
    if member.is_muted(now):
        kind = SpaceRestriction.MUTED
        return _Restriction(kind, member.muted_until, member.muted_by, member.mute_reason)
    return _Restriction()
