from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import strawberry

from datasources.accounts.tables import USERS
from datasources.spaces import listings
from datasources.spaces.tables import MEMBERS, PARTIES, SPACES, SpaceRestriction, SpaceRole
from permissions.spaces.roles import SpacePermission
from permissions.spaces.rules import SpaceRule
from resolvers.spaces import live, members
from schema.accounts.types import User
from schema.kit.directives import requires
from schema.kit.fields import field, link, related
from schema.kit.relay import Connection, Node, entity, paged
from schema.spaces.access import MEMBER

if TYPE_CHECKING:
    from schema.spaces.space import Space

LazySpace = Annotated["Space", strawberry.lazy("schema.spaces.space")]
_PRIVATE = requires(SpaceRule.SPACE_STAFF_OR_SELF)


@entity(MEMBERS, requires(SpaceRule.SPACE_MEMBER_OR_SELF))
class SpaceMember(Node):
    """A person in a space. The record, and its id, stay through leaving and joining again."""

    space: LazySpace | None = link(SPACES, "space_id", "The space.")
    user: User = link(USERS, "user_id", "The person.")
    name: str = related(members.names, "The person's display name.")
    role: SpaceRole = field("The member's role. PARTICIPANT after leaving.")
    permissions: list[SpacePermission] = related(
        members.permissions, "What the member's role allows, for menus. Stats also need a plan."
    )
    is_active: bool = field("False after leaving or being kicked.", get=lambda row: row.active)
    is_present: bool | None = related(
        live.are_present, "Whether the member has a live `spaceEvents` stream.", MEMBER
    )
    joined_at: datetime = field("When the member last joined.")
    party: "SpaceParty | None" = link(PARTIES, "party_id", "The member's party, if any.")
    restriction: SpaceRestriction = related(members.restrictions, "The restriction in force now.")
    restricted_until: datetime | None = related(
        members.restricted_until, "When it lapses. Null for none, and for a ban without an end."
    )
    restricted_by: User | None = related(members.restricted_by, "Who imposed it.", _PRIVATE)
    restriction_reason: str | None = related(members.restriction_reasons, "Why.", _PRIVATE)


@entity(PARTIES, MEMBER)
class SpaceParty(Node):
    """A small group inside a space, with its own messages. It ends when its last member leaves."""

    name: str = field("The party's name.")
    created_at: datetime = field("When it was created.")
    members: Connection[SpaceMember] = paged(
        listings.PARTY_MEMBERS, "Who is in it now.", by=("id", "space_id")
    )
