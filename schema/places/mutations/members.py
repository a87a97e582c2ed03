from typing import Any

from strawberry import ID

from datasources.places.tables import GUIDES, MEMBERS
from permissions.places.rules import GuideRule
from resolvers.places import members
from schema.accounts.access import ACCOUNT
from schema.kit.directives import per_minute, requires
from schema.kit.fields import field
from schema.kit.inputs import line, reason, subject
from schema.kit.roots import mutation
from schema.places.guide import Guide
from schema.places.member import GuideMember

_OWNER_ON_OTHER = requires(GuideRule.GUIDE_OWNER_NOT_TARGET)


def nickname() -> Any:
    return line("The viewer's name in this guide.", least=2, most=20)


@mutation(members.join, ACCOUNT, per_minute(30))
class JoinGuide:
    """Asks to join, as PENDING. For someone who has already joined, changes nothing."""

    class Input:
        guide_id: ID = subject(GUIDES, "The guide.")
        nickname: str = nickname()

    class Payload:
        member: GuideMember | None = field("The viewer's record.")


@mutation(members.rename, requires(GuideRule.GUIDE_SELF))
class UpdateGuideMember:
    """Changes the viewer's nickname, the one part of their record that they can change."""

    class Input:
        member_id: ID = subject(MEMBERS, "The viewer's record.")
        nickname: str = nickname()

    class Payload:
        member: GuideMember | None = field("The record after the change.")


@mutation(members.leave, requires(GuideRule.GUIDE_JOINED))
class LeaveGuide:
    """Leaves a guide. What the viewer wrote stays. The owner must hand it over first."""

    class Input:
        guide_id: ID = subject(GUIDES, "The guide.")

    class Payload:
        member: GuideMember | None = field("The viewer's record after leaving.")


@mutation(members.approve, _OWNER_ON_OTHER)
class ApproveGuideMember:
    """Makes a pending person a member."""

    class Input:
        member_id: ID = subject(MEMBERS, "The person.")

    class Payload:
        member: GuideMember | None = field("Their record after the change.")


@mutation(members.demote, _OWNER_ON_OTHER)
class DemoteGuideMember:
    """Makes a member pending again. What they wrote stays."""

    class Input:
        member_id: ID = subject(MEMBERS, "The member.")
        reason: str | None = reason("Why, for the log.")

    class Payload:
        member: GuideMember | None = field("Their record after the change.")


@mutation(members.remove, _OWNER_ON_OTHER)
class RemoveGuideMember:
    """Removes a member or turns a pending person down. They may ask again."""

    class Input:
        member_id: ID = subject(MEMBERS, "The person.")
        reason: str | None = reason("Why. They see it.")

    class Payload:
        member: GuideMember | None = field("Their record after the change.")


@mutation(members.transfer, _OWNER_ON_OTHER)
class TransferGuideOwnership:
    """Hands the guide to an approved member. The old owner becomes a member."""

    class Input:
        member_id: ID = subject(MEMBERS, "The new owner, who needs a full account.")

    class Payload:
        guide: Guide | None = field("The guide after the change.")
