from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import strawberry

from datasources.accounts.tables import USERS
from datasources.places.tables import AUTHORS, GUIDES, MEMBERS, GuideRole
from permissions.places.rules import GuideRule
from resolvers import streams
from schema.accounts.types import User
from schema.kit.directives import requires
from schema.kit.fields import field, id_of, link, related
from schema.kit.relay import Node, entity
from schema.places.access import MEMBER

if TYPE_CHECKING:
    from schema.places.guide import Guide

LazyGuide = Annotated["Guide", strawberry.lazy("schema.places.guide")]


@entity(AUTHORS, MEMBER)
class GuideAuthor(Node):
    """A person as other members see them. Nothing links it to their account or other guides."""

    nickname: str = field("Their nickname in this guide.")


@entity(MEMBERS, requires(GuideRule.GUIDE_OWNER_OR_SELF))
class GuideMember(Node):
    """A person's record in a guide. It stays, with its id, through leaving and joining again."""

    guide: LazyGuide = link(GUIDES, "guide_id", "The guide.")
    user: User = link(USERS, "user_id", "The person's account.")
    author_id: strawberry.ID = id_of(AUTHORS, "Their id as the author of reviews.", "id")
    nickname: str = field("Their nickname in this guide.")
    role: GuideRole = field("Their role. PENDING after leaving.")
    is_active: bool = field("False after leaving or being removed.", get=lambda row: row.active)
    joined_at: datetime = field("When they last asked to join.")
    event_cursor: str | None = related(
        streams.cursors_of_owners,
        "Pass it to `guideOutcomes` as `after` to get all that follows this result.",
        requires(GuideRule.GUIDE_SELF),
    )
