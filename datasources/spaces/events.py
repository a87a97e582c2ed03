"""The durable events of a space's stream."""

from datetime import datetime
from uuid import UUID

from datasources.outbox import Event
from datasources.spaces.tables import SpaceRole


class ChatMessagePosted(Event):
    message_id: UUID


class SpaceAnnouncementPosted(Event):
    message_id: UUID


class ChatMessageDeleted(Event):
    message_id: UUID
    actor_id: UUID


class SpaceMemberJoined(Event):
    member_id: UUID


class SpaceMemberLeft(Event):
    member_id: UUID


class SpaceMemberRoleChanged(Event):
    member_id: UUID
    role: SpaceRole


class SpaceMemberMuted(Event):
    member_id: UUID
    muted_until: datetime
    reason: str | None


class SpaceMemberUnmuted(Event):
    member_id: UUID


class SpaceMemberKicked(Event):
    member_id: UUID
    reason: str | None
    banned: bool


class SpaceUpdated(Event):
    pass


class SpaceDeleted(Event):
    ends_group = True
