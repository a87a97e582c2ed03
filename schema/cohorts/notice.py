from datetime import datetime

from datasources.cohorts.tables import NOTICES, SEATS
from resolvers.cohorts import notices
from schema.cohorts.access import MEMBER
from schema.cohorts.participant import Participant
from schema.files import Image
from schema.kit.directives import Cost
from schema.kit.fields import field, link, related
from schema.kit.relay import Node, entity

MOST_IMAGES = 10


@entity(NOTICES, MEMBER)
class CohortNotice(Node):
    """A word from the admins to the whole cohort."""

    author: Participant | None = link(
        SEATS, "author_id", "Who last wrote in it. Null for a super admin without a seat."
    )
    title: str | None = field("Its title.")
    content: str = field("Its text.")
    images: list[Image] = related(notices.images, "Its images, in order.", Cost(items=MOST_IMAGES))
    links: list[str] = field("Its http and https links, in order.")
    created_at: datetime = field("When it was posted.")
    edited_at: datetime | None = field("When it was last edited.")
