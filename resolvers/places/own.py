"""The viewer's own member record."""

from collections.abc import Sequence
from typing import Any

from datasources.places.tables import GuideMember
from permissions.places.members import own_records
from resolvers.context import Context


async def viewer_members(ctx: Context, things: Sequence[Any]) -> list[GuideMember | None]:
    """The viewer's record in each thing's guide, if they are in it."""
    return await own_records(ctx.reads, [(ctx.viewer, thing) for thing in things])


async def own_member(ctx: Context, thing: Any) -> GuideMember:
    """For fields whose rule has shown that the viewer is in the guide."""
    (me,) = await viewer_members(ctx, [thing])
    assert me
    return me
