from datetime import datetime

from strawberry import ID

from datasources.accounts.tables import USERS
from datasources.spaces import events
from datasources.spaces.tables import MEMBERS, MESSAGES, SPACES, SpaceRole
from permissions.spaces.rules import SpaceRule
from schema.accounts.types import User
from schema.kit.directives import requires
from schema.kit.events import StreamEvent
from schema.kit.fields import field, id_of, interface, link, object_type
from schema.spaces.member import SpaceMember
from schema.spaces.message import ChatMessage
from schema.spaces.space import Space

_READER = requires(SpaceRule.CHAT_EVENT_READER)


@interface
class SpaceEvent(StreamEvent):
    """Something that happened in a space."""


@interface
class SpaceMemberEvent:
    """An event about one member."""

    member_id: ID = id_of(MEMBERS, "The member's id.", "member_id")
    member: SpaceMember | None = link(MEMBERS, "member_id", "The member.")


@object_type(_READER, of=events.ChatMessagePosted)
class ChatMessagePosted(SpaceEvent):
    """A message other than an announcement was sent."""

    message: ChatMessage | None = link(MESSAGES, "message_id", "The message.")


@object_type(of=events.SpaceAnnouncementPosted)
class SpaceAnnouncementPosted(SpaceEvent):
    """The owner announced something."""

    message: ChatMessage | None = link(MESSAGES, "message_id", "The announcement.")


@object_type(_READER, of=events.ChatMessageDeleted)
class ChatMessageDeleted(SpaceEvent):
    """A message was deleted."""

    message_id: ID = id_of(MESSAGES, "The message's id.", "message_id")
    deleted_by: User | None = link(USERS, "actor_id", "Who deleted it.")


@object_type(of=events.SpaceMemberJoined)
class SpaceMemberJoined(SpaceMemberEvent, SpaceEvent):
    """Someone joined."""


@object_type(of=events.SpaceMemberLeft)
class SpaceMemberLeft(SpaceMemberEvent, SpaceEvent):
    """Someone left or was kicked. For one who leaves, it is the last event."""


@object_type(of=events.SpaceMemberRoleChanged)
class SpaceMemberRoleChanged(SpaceMemberEvent, SpaceEvent):
    """A member's role changed."""

    role: SpaceRole = field("The new role.")


@object_type(of=events.SpaceMemberMuted)
class SpaceMemberMuted(SpaceMemberEvent, SpaceEvent):
    """A member was muted. No event follows when the mute lapses."""

    muted_until: datetime = field("When the mute lapses.")
    reason: str | None = field("The reason given.")


@object_type(of=events.SpaceMemberUnmuted)
class SpaceMemberUnmuted(SpaceMemberEvent, SpaceEvent):
    """A member's mute was lifted early."""


@object_type(of=events.SpaceMemberKicked)
class SpaceMemberKicked(SpaceMemberEvent, SpaceEvent):
    """The reader was kicked. Only they get it, as their last event."""

    reason: str | None = field("The reason given.")
    banned: bool = field("Whether they were banned too.")


@object_type(of=events.SpaceUpdated)
class SpaceUpdated(SpaceEvent):
    """The space's settings changed."""

    space: Space | None = link(SPACES, "group_id", "The space.")


@object_type(of=events.SpaceDeleted)
class SpaceDeleted(SpaceEvent):
    """The space was deleted. It is every member's last event."""

    space_id: ID = id_of(SPACES, "The space's id.", "group_id")
