from datetime import datetime

from datasources.spaces import listings, queries
from datasources.spaces.tables import LOG, SPACES, ChatMessageType, SpaceAction, SpaceRole
from permissions.spaces.roles import SpacePermission
from permissions.spaces.rules import SpaceRule
from resolvers import streams
from resolvers.spaces import invites, live, members, spaces, stats
from schema.files import Image, public_image
from schema.kit.cache_ids import by_id
from schema.kit.directives import requires
from schema.kit.fields import field, object_type, related
from schema.kit.inputs import value
from schema.kit.keys import NOW
from schema.kit.relay import Connection, Node, entity, paged
from schema.spaces.access import MEMBER, STAFF, VIEW_LIMITED_STATS, VIEW_LOG
from schema.spaces.log import SpaceLogEntry
from schema.spaces.member import SpaceMember, SpaceParty
from schema.spaces.message import ChatMessage
from schema.spaces.stats import SpaceStats


@object_type(cache_key=by_id)
class SpaceBranding:
    """How a space looks."""

    logo: Image | None = public_image(SPACES, "logo_id", "Its uploaded logo.")
    logo_url: str | None = field("The address of a logo kept elsewhere.")
    color: str | None = field("Its colour, as #rrggbb.")


class _ByRole:
    role: SpaceRole | None = value("Only members with this role.")


class _ByType:
    type: ChatMessageType | None = value("Only messages of this type.")


class _ByAction:
    action: SpaceAction | None = value("Only entries of this action.")


@entity(SPACES, requires(SpaceRule.SPACE_VISIBLE))
class Space(Node):
    """A room with roles, chat and live moderation."""

    name: str = field("The space's name.")
    description: str | None = field("What it is for.")
    branding: SpaceBranding | None = related(
        spaces.brandings, "Its logo and colour, if it has any and the owner's plan includes them."
    )
    invite_only: bool = field("Whether joining needs the invite code.")
    allow_guests: bool = field("Whether people without a full account may join.")
    invite_code: str | None = field("The current invite code.", STAFF, get=invites.shown_code)
    created_at: datetime = field("When it was created.")
    viewer_member: SpaceMember | None = related(
        members.viewer_members, "The viewer's record, or null if they are not a member."
    )
    viewer_permissions: list[SpacePermission] = related(
        members.viewer_permissions, "What the viewer's role allows here, member or not."
    )
    event_cursor: str | None = related(
        streams.cursors_of_owners,
        "Pass it to `spaceEvents` as `after` to get all that follows this result.",
        MEMBER,
    )
    owner: SpaceMember | None = related(queries.owners, "Its owner.", MEMBER)
    present_count: int | None = related(live.present_counts, "How many are present now.", MEMBER)
    banned_members: Connection[SpaceMember] | None = paged(
        listings.BANNED_MEMBERS, "Who is banned.", STAFF, by=("id", NOW)
    )
    members: Connection[SpaceMember] | None = paged(
        listings.ACTIVE_MEMBERS, "Its members, in order of joining.", MEMBER, args=_ByRole
    )
    messages: Connection[ChatMessage] | None = paged(
        listings.READABLE_MESSAGES,
        "The messages the viewer may read, oldest first.",
        MEMBER,
        args=_ByType,
        by=("id", "event_head"),
    )
    parties: Connection[SpaceParty] | None = paged(
        listings.SPACE_PARTIES, "Its parties, oldest first.", MEMBER
    )
    log: Connection[SpaceLogEntry] | None = paged(
        LOG.listing, "Its management acts, newest first.", VIEW_LOG, args=_ByAction
    )
    stats: SpaceStats | None = related(
        stats.of_spaces,
        "Its figures. PLAN_REQUIRED unless the owner's plan has STATS.",
        VIEW_LIMITED_STATS,
    )
