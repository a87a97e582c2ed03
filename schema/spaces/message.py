from datetime import datetime

from datasources.accounts.tables import USERS
from datasources.spaces import queries
from datasources.spaces.tables import (
    MESSAGES,
    PARTIES,
    SPACES,
    ChatMessageType,
    ChatNoticeKind,
    ChatSenderKind,
)
from permissions.spaces.rules import SpaceRule
from resolvers.spaces import chat
from schema.accounts.types import User
from schema.kit.cache_ids import by_value
from schema.kit.directives import requires
from schema.kit.fields import NullWith, field, link, object_type, related
from schema.kit.relay import Node, entity
from schema.kit.roots import MessageParam
from schema.spaces.member import LazySpace, SpaceMember, SpaceParty


@object_type(cache_key=by_value)
class ChatNotice:
    """What a notice says, for an app to put in its own words."""

    kind: ChatNoticeKind = field("What happened.")
    params: list[MessageParam] = field("The values in it, which each kind names.")


@entity(MESSAGES, requires(SpaceRule.CHAT_READER))
class ChatMessage(Node):
    """A message in a space. A deleted one keeps its place and loses its text."""

    space: LazySpace | None = link(SPACES, "space_id", "The space.")
    type: ChatMessageType = field("What kind of message it is.")
    content: str | None = field(
        "The text as typed. Null once deleted.", get=NullWith("content", "deleted_at")
    )
    notice: ChatNotice | None = field(
        "For a SYSTEM message, whose `content` is in English. Null once deleted.", get=chat.notice
    )
    sender_name: str = field("The sender's name when it was sent.")
    sender_kind: ChatSenderKind = field("Whether the sender was a user or a guest.")
    sender: SpaceMember | None = related(
        queries.memberships,
        "The sender. Null for the server, and for a super admin who never joined.",
        by=("space_id", "sender_id"),
    )
    whisper_to: SpaceMember | None = related(
        queries.memberships, "The target of a whisper.", by=("space_id", "target_id")
    )
    party: SpaceParty | None = link(PARTIES, "party_id", "The party it went to, while that lasts.")
    created_at: datetime = field("When it was sent.")
    deleted_at: datetime | None = field("When it was deleted.")
    deleted_by: User | None = link(USERS, "deleted_by", "Who deleted it.")
