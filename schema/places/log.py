from datetime import datetime

from datasources.places.queries import memberships
from datasources.places.tables import LOG, MEMBERS, PLACES, REQUESTS, REVIEWS, GuideAction
from resolvers.group_log import detail, detail_row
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
    actor: GuideMember | None = related(
        memberships, "The owner at the time.", by=("scope_id", "actor_id")
    )
    member: GuideMember | None = related(
        detail_row("GuideMember", MEMBERS), "The person concerned."
    )
    place: Place | None = related(detail_row("Place", PLACES), "The place concerned.")
    review: Review | None = related(
        detail_row("Review", REVIEWS), "The review concerned, while it exists."
    )
    request: PlaceChangeRequest | None = related(
        detail_row("PlaceChangeRequest", REQUESTS), "The request concerned."
    )
    reason: str | None = field("The reason given.", get=detail("reason", str))
    changed_fields: list[str] = field(
        "The fields that an edit changed.", get=lambda row: row.details.get("changed", [])
    )
    count: int | None = field(
        "How many places were imported or corrected.", get=detail("count", int)
    )
    created_at: datetime = field("When it was done.")
