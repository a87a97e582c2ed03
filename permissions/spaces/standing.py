"""What a person is in a space."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from datasources.accounts.tables import USERS, PlatformRole
from datasources.reads import Reads
from datasources.spaces.queries import memberships
from datasources.spaces.tables import SpaceMember, SpaceRole
from permissions.rule import Ask
from permissions.spaces.roles import RANK
from permissions.viewer import Viewer


class Standing(NamedTuple):
    viewer: Viewer
    member: SpaceMember | None
    """The viewer's record, even if they have left."""
    role: SpaceRole | None
    """The role they act with."""
    now: datetime

    def at_least(self, role: SpaceRole) -> bool:
        return RANK[self.role] >= RANK[role]


async def standings(reads: Reads, asks: Sequence[tuple[Viewer, UUID]]) -> list[Standing]:
    keys = [
        (space_id, viewer.user_id)
        if viewer.user_id and (viewer.api_key or viewer.reaches(space_id))
        else None
        for viewer, space_id in asks
    ]
    members = await reads.optional(memberships, keys)
    now = reads.clock.now()
    return [
        _standing(viewer, member, now) for (viewer, _), member in zip(asks, members, strict=True)
    ]


def _standing(viewer: Viewer, member: SpaceMember | None, now: datetime) -> Standing:
    role = _acting_role(viewer.super_admin, member)
    if viewer.api_key:
        # A key runs its owner's spaces, and is not their owner: it has no record and no seat.
        return Standing(viewer, None, role if role is SpaceRole.OWNER else None, now)
    return Standing(viewer, member, role, now)


async def standings_for(reads: Reads, asks: Sequence[Ask]) -> list[Standing]:
    """Each viewer's standing in the space that the thing asked about belongs to."""
    return await standings(reads, [(viewer, subject.group_id) for viewer, subject in asks])


async def acting_roles(reads: Reads, people: Sequence[tuple[UUID, UUID]]) -> list[SpaceRole | None]:
    """The role that each (space, user) acts with."""
    members = await reads.many(memberships, people)
    users = await reads.many(USERS.by_id, [user_id for _, user_id in people])
    return [
        _acting_role(user is not None and user.role is PlatformRole.SUPER_ADMIN, member)
        for user, member in zip(users, members, strict=True)
    ]


def _acting_role(super_admin: bool, member: SpaceMember | None) -> SpaceRole | None:
    if super_admin:
        return SpaceRole.OWNER
    return member.role if member is not None and member.active else None
