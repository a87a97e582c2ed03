from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import strawberry

from datasources.places import queries
from datasources.places.tables import AUTHORS, PLACES, REVIEWS, VISITS, RatingTier, RevisitIntent
from permissions.places.rules import GuideRule
from schema.files import Image
from schema.kit.directives import Cost, requires
from schema.kit.fields import field, link, related
from schema.kit.relay import Node, entity
from schema.places.member import GuideAuthor

if TYPE_CHECKING:
    from schema.places.place import Place

LazyPlace = Annotated["Place", strawberry.lazy("schema.places.place")]
MOST_PHOTOS = 10
_READER = requires(GuideRule.PLACE_CONTENT_READER)


@entity(VISITS, _READER)
class Visit(Node):
    """A time that a member went to a place."""

    place: LazyPlace | None = link(PLACES, "place_id", "The place.")
    author: GuideAuthor | None = link(AUTHORS, "author_id", "Who went.")
    visited_at: datetime = field("When they went.")
    companions: str | None = field("Who they went with.")
    revisit_intent: RevisitIntent | None = field("Whether they would go again.")


@entity(REVIEWS, _READER)
class Review(Node):
    """What a member thinks of a place."""

    place: LazyPlace | None = link(PLACES, "place_id", "The place.")
    author: GuideAuthor | None = link(AUTHORS, "author_id", "Who wrote it.")
    tier: RatingTier = field("Their verdict.")
    body: str = field("What they wrote.")
    photos: list[Image] = related(
        queries.review_photos, "Its photos, in order.", Cost(items=MOST_PHOTOS)
    )
    visit: Visit | None = link(VISITS, "visit_id", "The visit it is about, if one was named.")
    created_at: datetime = field("When it was written.")
    edited_at: datetime | None = field("When it was last edited.")
    hidden_at: datetime | None = field("When the owner hid it, if it is hidden.")
    hidden_reason: str | None = field("Why it was hidden.")
