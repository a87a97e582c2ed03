"""The viewer's own member record."""

from collections.abc import Sequence
from typing import Any

from datasources.places.tables import GuideMember
from permissions.places.members import own_records
from resolvers.context import Context


async def viewer_members(ctx: Context, things: Sequence[Any]) -> list[GuideMember | None]:
    """The viewer's record in each thing's guide, if they are in it."""
    return await own_records(ctx.reads, [(ctx.viewer, thing) for thing in things])


async def admitted_members(ctx: Context, things: Sequence[Any]) -> list[GuideMember]:
    """The same, for fields whose rule has shown that they are."""
    found = [me for me in await viewer_members(ctx, things) if me is not None]
    assert len(found) == len(things)
    return found


async def own_member(ctx: Context, thing: Any) -> GuideMember:
    return (await admitted_members(ctx, [thing]))[0]
