"""The viewer's own member record."""

from typing import Any

from datasources.places.tables import GuideMember
from permissions.places.members import own_records
from resolvers.context import Context


async def own_member(ctx: Context, thing: Any) -> GuideMember:
    """For fields whose rule has shown that the viewer is in the guide."""
    (me,) = await own_records(ctx.reads, [(ctx.viewer, thing)])
    assert me
    return me
