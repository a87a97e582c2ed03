"""What viewers read of their own membership."""

from collections.abc import Sequence

from datasources.memberships.tables import Membership
from permissions.memberships import status
from permissions.viewer import Viewer
from resolvers.context import Context


async def statuses(ctx: Context, viewers: Sequence[Viewer]) -> list[status.MembershipStatus]:
    return await status.statuses(ctx.reads, viewers)


async def memberships(ctx: Context, viewers: Sequence[Viewer]) -> list[Membership | None]:
    return await status.memberships(ctx.reads, viewers)
