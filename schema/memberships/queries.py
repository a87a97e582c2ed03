import strawberry

from permissions.memberships.status import MembershipStatus
from resolvers.memberships import own
from schema.kit.fields import related
from schema.memberships.membership import Membership


@strawberry.type
class MembershipQueries:
    pass


@strawberry.type
class ViewerMembership:
    status: MembershipStatus = related(own.statuses, "Whether the viewer is a member.")
    membership: Membership | None = related(
        own.memberships, "The viewer's membership, expired or not. Null if there never was one."
    )
