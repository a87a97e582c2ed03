"""The durable events of a guide: for its members, for its owner, and for one person."""

from uuid import UUID

from datasources.outbox import Event
from datasources.places.tables import ChangeRequestStatus, GuideRole


class GuideEvent(Event):
    guide_id: UUID

    @property
    def group_id(self) -> UUID:
        return self.guide_id


class ReviewPosted(GuideEvent):
    review_id: UUID


class GuideJoinRequested(GuideEvent):
    member_id: UUID


class GuideJoinRequestClosed(GuideEvent):
    member_id: UUID
    approved: bool


class PlaceChangeRequested(GuideEvent):
    request_id: UUID


class PlaceChangeRequestClosed(GuideEvent):
    request_id: UUID


class GuideHandedOver(GuideEvent):
    pass


class GuideRoleChanged(GuideEvent):
    role: GuideRole


class GuideMemberRemoved(GuideEvent):
    reason: str | None


class PlaceChangeRequestDecided(GuideEvent):
    request_id: UUID
    status: ChangeRequestStatus


class ReviewVisibilityChanged(GuideEvent):
    review_id: UUID
    hidden: bool
