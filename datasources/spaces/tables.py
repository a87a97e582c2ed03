from datetime import datetime
from typing import ClassVar
from uuid import UUID

from sqlalchemy import BigInteger, Index, Text, UniqueConstraint, text
from sqlmodel import Field

from core.choice import Choice
from datasources.accounts.tables import DELETED_NAME
from datasources.audit import AuditAction
from datasources.deletions import being_deleted, deleted_since
from datasources.group_log import GroupLog, LogEntry
from datasources.outbox import head_sql
from datasources.table import Row, Table

AREA = "spaces"
BEFORE_ALL = -(2**62)
"""A position below that of any message. Those of imported messages are negative."""


class SpaceRole(Choice):
    """A member's rank in a space."""

    OWNER = "OWNER", "Runs the space. There is always exactly one."
    STAFF = "STAFF", "Moderates participants."
    PARTICIPANT = "PARTICIPANT", "Reads and sends messages."


class SpaceRestriction(Choice):
    """What a member is kept from doing."""

    NONE = "NONE", "Not restricted."
    MUTED = "MUTED", "Can read, and send nothing."
    BANNED = "BANNED", "Removed, and cannot join again."


class ChatMessageType(Choice):
    """What a message is, which decides who reads it."""

    MESSAGE = "MESSAGE", "For every member."
    WHISPER = "WHISPER", "For its sender and its target only."
    PARTY = "PARTY", "For its sender, and those who have been in its party since it was sent."
    SYSTEM = "SYSTEM", "A notice from the server to every member."
    ANNOUNCEMENT = "ANNOUNCEMENT", "From the owner to every member."


class ChatSenderKind(Choice):
    """What a message's sender was when it was sent."""

    USER = "USER", "A full account."
    GUEST = "GUEST", "A guest or an anonymous user."
    SYSTEM = "SYSTEM", "The server."


class ChatNoticeKind(Choice):
    """What a notice from the server is about."""

    OWNER_CHANGED = "OWNER_CHANGED", "The space was handed over. `name` is its new owner's name."


class SpaceAuditAction(AuditAction):
    SPACE_OVERRIDDEN = "SPACE_OVERRIDDEN", "A super admin acted in a space that is not theirs."


class SpaceAction(Choice):
    """A management act in a space."""

    SPACE_CREATED = "SPACE_CREATED", "The space was created."
    SPACE_UPDATED = "SPACE_UPDATED", "Its settings were changed."
    SPACE_DELETED = "SPACE_DELETED", "It was deleted."
    INVITE_CODE_ROTATED = "INVITE_CODE_ROTATED", "Its invite code was replaced."
    OWNERSHIP_TRANSFERRED = "OWNERSHIP_TRANSFERRED", "The target became its owner."
    STAFF_ASSIGNED = "STAFF_ASSIGNED", "The target was made staff."
    STAFF_REMOVED = "STAFF_REMOVED", "The target was made a participant again."
    MEMBER_MUTED = "MEMBER_MUTED", "The target was muted."
    MEMBER_UNMUTED = "MEMBER_UNMUTED", "The target's mute was lifted."
    MEMBER_KICKED = "MEMBER_KICKED", "The target was removed."
    MEMBER_BANNED = "MEMBER_BANNED", "The target was banned."
    MEMBER_UNBANNED = "MEMBER_UNBANNED", "The target's ban was lifted."
    MESSAGE_DELETED = "MESSAGE_DELETED", "A message by the target was deleted."
    ANNOUNCEMENT_POSTED = "ANNOUNCEMENT_POSTED", "An announcement was posted."
    STATS_EXPORTED = "STATS_EXPORTED", "The stats were exported."


class Space(Row, table=True):
    __tablename__ = "spaces"
    __table_args__ = (Index("ix_spaces_newest", "created_at", "id"),)

    name: str
    description: str | None = None
    logo_url: str | None = None
    logo_id: UUID | None = Field(default=None, foreign_key="files.id", index=True)
    color: str | None = None
    invite_only: bool = False
    invite_code: str = Field(unique=True)
    allow_guests: bool = False
    peak_present: int = 0
    # Without whispers. The `number` of a message leaves these out.
    imported_messages: int = Field(default=0, sa_column_kwargs={"server_default": "0"})
    created_at: datetime

    event_head: ClassVar[int]


class SpaceParty(Row, table=True):
    __tablename__ = "space_parties"
    __table_args__ = (Index("ix_space_parties_space", "space_id", "created_at", "id"),)

    space_id: UUID = Field(foreign_key="spaces.id", ondelete="CASCADE")
    name: str
    created_at: datetime


class SpaceMember(Row, table=True):
    """The row stays when its person leaves, so that a mute or a ban outlasts leaving."""

    __tablename__ = "space_members"
    __table_args__ = (
        UniqueConstraint("space_id", "user_id"),
        Index("ix_space_members_space", "space_id", "joined_at", "id"),
        Index(
            "uq_space_members_owner",
            "space_id",
            unique=True,
            postgresql_where=text("role = 'OWNER'"),
        ),
        Index("ix_space_members_role", "space_id", "role", "joined_at", "id"),
        Index("ix_space_members_party", "party_id", "joined_at", "id"),
        Index(
            "ix_space_members_banned",
            "space_id",
            "joined_at",
            "id",
            postgresql_where=text("banned"),
        ),
    )

    space_id: UUID = Field(foreign_key="spaces.id", ondelete="CASCADE")
    user_id: UUID = Field(foreign_key="users.id", index=True)
    role: SpaceRole = Field(default=SpaceRole.PARTICIPANT, sa_type=Text)
    joined_at: datetime
    left_at: datetime | None = None
    muted_until: datetime | None = None
    muted_by: UUID | None = Field(default=None, foreign_key="users.id")
    mute_reason: str | None = None
    banned_by: UUID | None = Field(default=None, foreign_key="users.id")
    banned: bool = False
    banned_until: datetime | None = None
    ban_reason: str | None = None
    party_id: UUID | None = Field(default=None, foreign_key="space_parties.id")
    party_since: int = Field(default=0, sa_type=BigInteger)

    @property
    def active(self) -> bool:
        return self.left_at is None

    def is_muted(self, now: datetime) -> bool:
        return self.muted_until is not None and self.muted_until > now

    def is_banned(self, now: datetime) -> bool:
        return self.banned and (self.banned_until is None or self.banned_until > now)


_PRIVATE_TYPES = (ChatMessageType.WHISPER, ChatMessageType.PARTY)
PRIVATE = "type IN ('WHISPER', 'PARTY')"
NOT_ERASED = "content <> ''"
_OPEN = "type <> 'WHISPER' AND type <> 'PARTY'"


def private_count(where: str) -> str:
    """SQL for how many private messages a space has up to some point. `t` is the message."""
    rows = f"FROM chat_messages t WHERE {where} AND {PRIVATE}"
    last = f"SELECT private_number {rows} ORDER BY position DESC LIMIT 1"
    return f"coalesce(({last}), (SELECT count(*) {rows}))"


class ChatMessage(Row, table=True):
    __tablename__ = "chat_messages"
    __table_args__ = (
        UniqueConstraint("space_id", "position"),
        # For export and deletion. An erased message leaves it, so no batch reads it again.
        Index(
            "ix_chat_messages_sender",
            *("sender_id", "space_id", "position"),
            postgresql_where=text(NOT_ERASED),
        ),
        Index("ix_chat_messages_day", "space_id", "created_at"),
        Index("ix_chat_messages_private", "space_id", "position", postgresql_where=text(PRIVATE)),
        # One for each branch of the rule for reading, so that nobody scans past others' whispers.
        Index("ix_chat_messages_open", "space_id", "position", postgresql_where=text(_OPEN)),
        *(
            Index(
                f"ix_chat_messages_by_{who}",
                "space_id",
                f"{who}_id",
                "position",
                postgresql_where=text(PRIVATE),
            )
            for who in ("sender", "target", "party")
        ),
    )

    space_id: UUID = Field(foreign_key="spaces.id", ondelete="CASCADE")
    # The position of the message's event, so history and stream have one order.
    position: int = Field(sa_type=BigInteger)
    # How many messages the space had with this one, so that a long chat need not be counted.
    number: int = Field(sa_type=BigInteger)
    # The same among private messages. Where the last one lacks it, they are counted.
    private_number: int | None = Field(default=None, sa_type=BigInteger)
    type: ChatMessageType = Field(sa_type=Text)
    content: str
    sender_id: UUID | None = Field(foreign_key="users.id")
    sender_name: str
    sender_kind: ChatSenderKind = Field(sa_type=Text)
    target_id: UUID | None = Field(default=None, foreign_key="users.id")
    # No foreign key: an empty party is dropped, and its messages stay with their senders.
    party_id: UUID | None = None
    created_at: datetime
    deleted_at: datetime | None = None
    deleted_by: UUID | None = Field(default=None, foreign_key="users.id")
    notice_kind: ChatNoticeKind | None = Field(default=None, sa_type=Text)
    # The person's name as it stands in the notice's text, and is erased with it.
    notice_name: str | None = None

    @property
    def private(self) -> bool:
        return self.type in _PRIVATE_TYPES


class NoticeMention(Row, table=True):
    """The person whom a notice names. It has the id of the notice's message."""

    __tablename__ = "chat_notice_mentions"

    id: UUID = Field(primary_key=True, foreign_key="chat_messages.id", ondelete="CASCADE")
    user_id: UUID = Field(foreign_key="users.id", index=True)
    # The notice as it reads once they are deleted, so that nothing has to search text for a name.
    erased_content: str


class SpaceLogEntry(LogEntry):
    """The target is a user."""

    action: SpaceAction


SPACES = Table(Space, owners=["id"], computed={"event_head": head_sql()})
PARTIES = Table(SpaceParty, group="space_id")
MEMBERS = Table(SpaceMember, group="space_id", closed=True)
# While its sender is being deleted, a message reads as it will when its batch has come.
_AS_ERASED = {
    "sender_name": f"CASE WHEN {being_deleted('t.sender_id')} THEN '{DELETED_NAME}'"
    " ELSE t.sender_name END",
    "deleted_at": f"coalesce(t.deleted_at, {deleted_since('t.sender_id')})",
}
MESSAGES = Table(ChatMessage, group="space_id", closed=True, computed=_AS_ERASED)
MENTIONS = Table(NoticeMention)
LOG = GroupLog(SpaceLogEntry, AREA, "space-log")
