"""Spaces and their chat, for extra areas."""

from datasources.spaces.events import (
    ChatMessageDeleted,
    ChatMessagePosted,
    SpaceAnnouncementPosted,
    SpaceDeleted,
    SpaceMemberJoined,
    SpaceMemberKicked,
    SpaceMemberLeft,
    SpaceMemberMuted,
    SpaceMemberRoleChanged,
    SpaceMemberUnmuted,
    SpaceUpdated,
)
from datasources.spaces.tables import MEMBERS, MESSAGES, SPACES
from datasources.spaces.tables import ChatMessage as ChatMessageRow
from datasources.spaces.tables import Space as SpaceRow
from datasources.spaces.tables import SpaceMember as SpaceMemberRow
from permissions.spaces.rules import SpaceRule
from permissions.spaces.standing import IS_MEMBER
from permissions.spaces.standing import MEMBERSHIP as STANDING
from schema.spaces.member import SpaceMember
from schema.spaces.message import ChatMessage
from schema.spaces.space import Space

__all__ = [
    "IS_MEMBER",
    "MEMBERS",
    "MESSAGES",
    "SPACES",
    "STANDING",
    "ChatMessage",
    "ChatMessageDeleted",
    "ChatMessagePosted",
    "ChatMessageRow",
    "Space",
    "SpaceAnnouncementPosted",
    "SpaceDeleted",
    "SpaceMember",
    "SpaceMemberJoined",
    "SpaceMemberKicked",
    "SpaceMemberLeft",
    "SpaceMemberMuted",
    "SpaceMemberRoleChanged",
    "SpaceMemberRow",
    "SpaceMemberUnmuted",
    "SpaceRow",
    "SpaceRule",
    "SpaceUpdated",
]
