"""What a person is in a space."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from datasources.accounts.tables import USERS
from datasources.conditions import all_of, any_of, is_null, is_set, not_
from datasources.reads import Reads
from datasources.spaces.queries import memberships
from datasources.spaces.tables import SpaceMember, SpaceRole
from permissions import row_rules
from permissions.row_rules import VIEWER
from permissions.rule import Ask
from permissions.spaces.roles import RANK
from permissions.viewer import Viewer

MEMBERSHIP = row_rules.Standing(memberships, SpaceMember, api_keys=True)
ME = MEMBERSHIP.columns
# A super admin counts as the owner of every space. A key runs only the spaces that its user owns.
IS_MEMBER = any_of(
    VIEWER.super_admin,
    all_of(
        is_set(ME.id), is_null(ME.left_at), any_of(not_(VIEWER.api_key), ME.role == SpaceRole.OWNER)
    ),
)
_is_member = MEMBERSHIP.test(IS_MEMBER)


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
    members, now = await MEMBERSHIP.read(reads, asks), reads.clock.now()
    return [
        # A key is not its owner: it has no record and no seat.
        Standing(viewer, None if viewer.api_key else member, _acting_role(viewer, member), now)
        for (viewer, _), member in zip(asks, members, strict=True)
    ]


async def standings_for(reads: Reads, asks: Sequence[Ask]) -> list[Standing]:
    """Each viewer's standing in the space that the thing asked about belongs to."""
    return await standings(reads, [(viewer, subject.group_id) for viewer, subject in asks])


async def acting_roles(reads: Reads, people: Sequence[tuple[UUID, UUID]]) -> list[SpaceRole | None]:
    """The role that each (space, user) acts with."""
    members = await reads.many(memberships, people)
    users = await reads.many(USERS.by_id, [user_id for _, user_id in people])
    return [
        _acting_role(Viewer(role=user.role if user else None), member)
        for user, member in zip(users, members, strict=True)
    ]


def _acting_role(viewer: Viewer, member: SpaceMember | None) -> SpaceRole | None:
    if not _is_member(viewer, member):
        return None
    return SpaceRole.OWNER if viewer.super_admin or member is None else member.role
