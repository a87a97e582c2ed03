from datetime import datetime

from datasources.places.tables import LOG, MEMBERS, PLACES, REQUESTS, REVIEWS, GuideAction
from resolvers.places import log
from schema.kit.fields import field, related
from schema.kit.relay import Node, entity
from schema.places.access import OWNER
from schema.places.member import GuideMember
from schema.places.place import Place
from schema.places.request import PlaceChangeRequest
from schema.places.review import Review


@entity(LOG, OWNER)
class GuideLogEntry(Node):
    """One act of an owner. Entries are never changed or removed."""

    action: GuideAction = field("What was done.")
    actor: GuideMember | None = related(log.actors, "The owner at the time.")
    member: GuideMember | None = related(log.targets(MEMBERS), "The person concerned.")
    place: Place | None = related(log.targets(PLACES), "The place concerned.")
    review: Review | None = related(log.targets(REVIEWS), "The review concerned, while it exists.")
    request: PlaceChangeRequest | None = related(log.targets(REQUESTS), "The request concerned.")
    reason: str | None = field("The reason given.", get=lambda row: row.details.get("reason"))
    changed_fields: list[str] = field(
        "The fields that an edit changed.", get=lambda row: row.details.get("changed", [])
    )
    count: int | None = field(
        "How many places were imported or corrected.", get=lambda row: row.details.get("count")
    )
    created_at: datetime = field("When it was done.")
