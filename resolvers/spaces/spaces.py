"""Creating, changing and deleting a space."""

from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Any
from uuid import UUID

from core.absent import ABSENT, Absent, given
from datasources.spaces import events, queries
from datasources.spaces.tables import AREA, MEMBERS, SPACES, Space, SpaceAction, SpaceRole
from resolvers.accounts.plans import PlanFeature
from resolvers.context import Context
from resolvers.deleting import delete_group
from resolvers.spaces import invites, plans

_BRANDING_COLUMNS = ("logo_id", "logo_url", "color")
_BRANDING = attrgetter(*_BRANDING_COLUMNS)


async def brandings(ctx: Context, spaces: Sequence[Space]) -> list[Space | None]:
    """Branding is kept through a downgrade, and shown only while the plan has it."""
    current = await plans.of_spaces(ctx, [space.id for space in spaces])
    return [
        space if PlanFeature.BRANDING in plan.features and any(_BRANDING(space)) else None
        for space, plan in zip(spaces, current, strict=True)
    ]


async def create(
    ctx: Context,
    name: str,
    description: str | None = None,
    invite_only: bool = False,
    allow_guests: bool = False,
    branding: Mapping[str, Any] | None = None,
) -> Space:
    await plans.require_room_for_space(ctx, ctx.user_id)
    space = await SPACES.insert(
        ctx.db,
        name=name,
        description=description,
        invite_only=invite_only,
        allow_guests=allow_guests,
        invite_code=invites.new_code(),
        created_at=ctx.now,
        **(branding or {}),
    )
    await MEMBERS.insert(
        ctx.db, space_id=space.id, user_id=ctx.user_id, role=SpaceRole.OWNER, joined_at=ctx.now
    )
    await _allow_branding(ctx, space, branding)
    await ctx.audit(AREA, space.id, SpaceAction.SPACE_CREATED)
    return space


async def update(
    ctx: Context,
    space: Space,
    name: str | Absent = ABSENT,
    description: str | Absent | None = ABSENT,
    invite_only: bool | Absent = ABSENT,
    allow_guests: bool | Absent = ABSENT,
    branding: Mapping[str, Any] | Absent | None = ABSENT,
) -> Space:
    wanted = given(
        name=name, description=description, invite_only=invite_only, allow_guests=allow_guests
    )
    if branding is not ABSENT:
        await _allow_branding(ctx, space, branding)
        wanted |= dict.fromkeys(_BRANDING_COLUMNS) if branding is None else branding
    changes = {key: value for key, value in wanted.items() if getattr(space, key) != value}
    if changes:
        await ctx.audit(AREA, space.id, SpaceAction.SPACE_UPDATED, settings=sorted(changes))
        await ctx.emit(space.id, events.SpaceUpdated())
    return await SPACES.update(ctx.db, space, **changes)


async def delete(ctx: Context, space: Space) -> UUID:
    members = await queries.member_user_ids(ctx.db, space.id)
    await ctx.audit(AREA, space.id, SpaceAction.SPACE_DELETED)
    await ctx.emit(space.id, events.SpaceDeleted(), last_for=members)
    await delete_group(ctx, SPACES, space)
    return space.id


async def _allow_branding(ctx: Context, space: Space, branding: Mapping[str, Any] | None) -> None:
    """Clearing it needs no plan."""
    if branding and any(branding.values()):
        await plans.require_feature(ctx, space.id, PlanFeature.BRANDING)
