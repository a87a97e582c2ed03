from datetime import datetime

from strawberry import ID

from datasources.accounts.tables import NAME_LENGTH
from datasources.spaces.tables import MEMBERS, SPACES
from permissions.spaces.rules import SpaceRule
from resolvers.spaces import joining, roles
from schema.kit.directives import guess_limit, requires
from schema.kit.fields import field
from schema.kit.inputs import line, subject, text
from schema.kit.roots import mutation
from schema.spaces.access import MANAGE_STAFF, MEMBER, TRANSFER_OWNERSHIP
from schema.spaces.member import SpaceMember
from schema.spaces.space import Space

_CODE = "The invite code, if the space is invite-only."


@mutation(joining.join, requires(SpaceRule.SPACE_JOINABLE))
class JoinSpace:
    """Makes the viewer a participant. For someone who is a member, changes nothing."""

    class Input:
        space_id: ID = subject(SPACES, "The space.", unseen=True)
        invite_code: str | None = text(_CODE, most=64, least=0)

    class Payload:
        member: SpaceMember | None = field("The viewer's record.")


@mutation(
    joining.join_as_guest, requires(SpaceRule.SPACE_OPEN_TO_GUESTS), guess_limit(), signs_in=True
)
class JoinSpaceAsGuest:
    """Joins under just a name, and gives a token that opens this space only."""

    class Input:
        space_id: ID = subject(SPACES, "The space.", unseen=True)
        name: str = line("The name others see.", most=NAME_LENGTH)
        invite_code: str | None = text(_CODE, most=64, least=0)

    class Payload:
        token: str | None = field("Send it as `Authorization: Bearer TOKEN`.")
        expires_at: datetime | None = field("When the token stops working.")
        member: SpaceMember | None = field("The guest's record.")


@mutation(joining.leave, MEMBER)
class LeaveSpace:
    """Leaves a space, giving up any role and party. The owner must transfer it first."""

    class Input:
        space_id: ID = subject(SPACES, "The space.")

    class Payload:
        member: SpaceMember | None = field("The viewer's record after leaving.")


@mutation(roles.assign_staff, MANAGE_STAFF)
class AssignSpaceStaff:
    """Makes a member with a full account staff."""

    class Input:
        member_id: ID = subject(MEMBERS, "The member.")

    class Payload:
        member: SpaceMember | None = field("The member after the change.")


@mutation(roles.remove_staff, MANAGE_STAFF)
class RemoveSpaceStaff:
    """Makes a staff member a participant again."""

    class Input:
        member_id: ID = subject(MEMBERS, "The member.")

    class Payload:
        member: SpaceMember | None = field("The member after the change.")


@mutation(roles.transfer, TRANSFER_OWNERSHIP)
class TransferSpaceOwnership:
    """Hands the space to a member whose plan has room for it. The old owner becomes staff."""

    class Input:
        member_id: ID = subject(MEMBERS, "The new owner, who needs a full account.")

    class Payload:
        space: Space | None = field("The space after the change.")
