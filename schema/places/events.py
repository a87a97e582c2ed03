from strawberry import ID

from datasources.places import events
from datasources.places.tables import (
    GUIDES,
    MEMBERS,
    REQUESTS,
    REVIEWS,
    ChangeRequestStatus,
    GuideRole,
)
from permissions.places.rules import GuideRule
from resolvers.places import live
from schema.kit.directives import requires
from schema.kit.events import StreamEvent, after
from schema.kit.fields import field, id_of, interface, link, object_type
from schema.kit.inputs import subject
from schema.kit.roots import root
from schema.places.access import MEMBER, OWNER
from schema.places.member import GuideMember
from schema.places.request import PlaceChangeRequest
from schema.places.review import Review


@interface
class GuideActivityEvent(StreamEvent):
    """Something that a guide's members get to see."""


@object_type(requires(GuideRule.REVIEW_EVENT_READER), of=events.ReviewPosted)
class ReviewPosted(GuideActivityEvent):
    """A member wrote a review. Passed over if it has since been hidden or deleted."""

    review: Review | None = link(REVIEWS, "review_id", "The review.")


@interface
class GuideQueueEvent(StreamEvent):
    """A change to what waits for a guide's owner."""


@object_type(of=events.GuideJoinRequested)
class GuideJoinRequested(GuideQueueEvent):
    """Someone became PENDING, by asking to join or by being demoted."""

    member: GuideMember | None = link(MEMBERS, "member_id", "The person.")


@object_type(of=events.GuideJoinRequestClosed)
class GuideJoinRequestClosed(GuideQueueEvent):
    """A pending person was approved, was removed or left."""

    member_id: ID = id_of(MEMBERS, "The person's member id.", "member_id")
    approved: bool = field("Whether they were approved.")


@object_type(of=events.PlaceChangeRequested)
class PlaceChangeRequested(GuideQueueEvent):
    """A member asked for a change."""

    request: PlaceChangeRequest | None = link(REQUESTS, "request_id", "The request.")


@object_type(of=events.PlaceChangeRequestClosed)
class PlaceChangeRequestClosed(GuideQueueEvent):
    """A change request was approved or rejected."""

    request_id: ID = id_of(REQUESTS, "The request's id.", "request_id")


@object_type(of=events.GuideHandedOver)
class GuideHandedOver(GuideQueueEvent):
    """The guide got a new owner. It is the old owner's last event."""


@interface
class GuideOutcomeEvent(StreamEvent):
    """Something that the owner decided about the reader."""


@object_type(of=events.GuideRoleChanged)
class GuideRoleChanged(GuideOutcomeEvent):
    """The reader was approved or demoted, or the guide changed hands."""

    role: GuideRole = field("The reader's new role.")


@object_type(of=events.GuideMemberRemoved)
class GuideMemberRemoved(GuideOutcomeEvent):
    """The reader was removed, or left. It is their last event."""

    reason: str | None = field("The reason given.")


@object_type(MEMBER, of=events.PlaceChangeRequestDecided)
class PlaceChangeRequestDecided(GuideOutcomeEvent):
    """The owner answered one of the reader's change requests."""

    status: ChangeRequestStatus = field("The answer.")
    request: PlaceChangeRequest | None = link(REQUESTS, "request_id", "The request.")


@object_type(MEMBER, of=events.ReviewVisibilityChanged)
class ReviewVisibilityChanged(GuideOutcomeEvent):
    """The owner hid one of the reader's reviews, or showed it again."""

    hidden: bool = field("Whether it was hidden.")
    review: Review | None = link(REVIEWS, "review_id", "The review, while it exists.")


def _watching(cursor_field: str) -> type:
    class Arguments:
        guide_id: ID = subject(GUIDES, "The guide to watch.")
        after: str | None = after(cursor_field)

    return Arguments


class GuideSubscriptions:
    guide_moderation_queue: GuideQueueEvent | None = root(
        live.watch_queue,
        "Join requests and change requests as they open and close.",
        OWNER,
        args=_watching("Guide.queueCursor"),
    )
    guide_outcomes: GuideOutcomeEvent | None = root(
        live.watch_outcomes,
        "What the owner decides about the viewer, their requests and their reviews.",
        requires(GuideRule.GUIDE_JOINED),
        args=_watching("GuideMember.eventCursor"),
    )
    guide_activity: GuideActivityEvent | None = root(
        live.watch_activity, "New reviews.", MEMBER, args=_watching("Guide.eventCursor")
    )
