from datetime import datetime

from strawberry import ID

from datasources.spaces.tables import MEMBERS, MESSAGES, SPACES, ChatMessageType, SpaceRole
from resolvers.spaces import records
from schema.kit.inputs import value
from schema.kit.records import ACCOUNT, like, old_id, past, picture, record_kind
from schema.spaces.mutations.chat import SendChatMessage
from schema.spaces.mutations.members import JoinSpaceAsGuest
from schema.spaces.mutations.moderation import KickSpaceMember, MuteSpaceMember
from schema.spaces.mutations.spaces import CreateSpace, SpaceBrandingInput


@record_kind("space", SPACES, records.store_spaces)
class SpaceRecord:
    """A space, with its owner as its first member. It gets a new invite code."""

    owner_id: ID = old_id(ACCOUNT, "A full account.")
    name: str = like(CreateSpace)
    description: str | None = like(CreateSpace)
    invite_only: bool = like(CreateSpace)
    allow_guests: bool = like(CreateSpace)
    logo: str | None = picture("Its logo.", of="owner_id")
    logo_url: str | None = like(SpaceBrandingInput)
    color: str | None = like(SpaceBrandingInput)
    created_at: datetime = past("When it was created.")


@record_kind("spaceMember", MEMBERS, records.store_members, key=("space_id", "user_id"))
class SpaceMemberRecord:
    """A present or past member. The owner needs no such record."""

    space_id: ID = old_id("space", "The space.")
    user_id: ID = old_id(ACCOUNT, "The person.")
    role: SpaceRole | None = value("PARTICIPANT unless given, and for someone who has left.")
    joined_at: datetime = past("When they joined.")
    left_at: datetime | None = past("When they left, or were removed.")
    muted_until: datetime | None = value("When their mute ends.")
    mute_reason: str | None = like(MuteSpaceMember, "reason")
    banned: bool = value("Whether they are banned, and so have left.", default=False)
    banned_until: datetime | None = value("When the ban ends, if it does.")
    ban_reason: str | None = like(KickSpaceMember, "reason")


# In this order a batch locks few spaces, and adds to few pages of each index.
@record_kind("message", MESSAGES, records.store_messages, order=("space_id", "created_at"))
class MessageRecord:
    """A chat message. Imported ones stand in order of time, before any that was sent in Moim."""

    space_id: ID = old_id("space", "The space.")
    sender_id: ID = old_id(ACCOUNT, "Who sent it. They need not be a member any more.")
    sender_name: str | None = like(JoinSpaceAsGuest, "name", "Their name then, if it differed.")
    type: ChatMessageType | None = value("MESSAGE, WHISPER or ANNOUNCEMENT.")
    whisper_to_id: ID | None = old_id(ACCOUNT, "Makes it a whisper to this person.")
    content: str = like(SendChatMessage)
    created_at: datetime = past("When it was sent.")
    deleted_at: datetime | None = past("When it was deleted. Nobody is shown its text.")
