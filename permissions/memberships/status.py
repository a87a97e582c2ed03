"""Whether a viewer is a member."""

from collections.abc import Sequence

from core.choice import Choice
from core.errors import ApiError, Code, Reason
from datasources.memberships.tables import MEMBERSHIPS, Membership
from datasources.reads import Reads
from permissions.viewer import Viewer


class MembershipStatus(Choice):
    """Where someone stands with membership."""

    GUEST = "GUEST", "Signed out."
    NON_MEMBER = "NON_MEMBER", "Never had a membership, or signed in to one group only."
    EXPIRED = "EXPIRED", "Had a membership, which has run out."
    MEMBER = "MEMBER", "Has a membership now."


async def memberships(reads: Reads, viewers: Sequence[Viewer]) -> list[Membership | None]:
    """A sign-in that opens one group carries no membership."""
    holders = [None if viewer.scope_id else viewer.user_id for viewer in viewers]
    return await reads.optional(MEMBERSHIPS.by_id, holders)


async def statuses(reads: Reads, viewers: Sequence[Viewer]) -> list[MembershipStatus]:
    now = reads.clock.now()

    def status(viewer: Viewer, held: Membership | None) -> MembershipStatus:
        if viewer.user_id is None:
            return MembershipStatus.GUEST
        if held is None:
            return MembershipStatus.NON_MEMBER
        return MembershipStatus.EXPIRED if held.expires_at <= now else MembershipStatus.MEMBER

    return list(map(status, viewers, await memberships(reads, viewers)))


def membership_required(status: MembershipStatus) -> ApiError | None:
    if status is MembershipStatus.MEMBER:
        return None
    return ApiError(
        Code.MEMBERSHIP_REQUIRED,
        Reason("MEMBERSHIP_REQUIRED", "This needs a membership.", status=status),
        status=status.value,
    )
