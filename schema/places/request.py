from datetime import datetime

from datasources.places.tables import (
    AUTHORS,
    PLACES,
    REQUESTS,
    ChangeRequestStatus,
    ChangeRequestType,
)
from permissions.places.rules import GuideRule
from resolvers.places import requests
from schema.kit.cache_ids import by_value
from schema.kit.directives import requires
from schema.kit.fields import field, link, object_type
from schema.kit.relay import Node, entity
from schema.places.member import GuideAuthor
from schema.places.place import Place


@object_type(cache_key=by_value)
class PlaceProposal:
    """The values that a request would change. Null stands for no change."""

    name: str | None = field("The new name.")
    address: str | None = field("The new address.")
    category: str | None = field("The new category.")
    clears_category: bool = field("Whether the category is to be removed.")
    lat: float | None = field("The new latitude.")
    lng: float | None = field("The new longitude.")


@entity(REQUESTS, requires(GuideRule.GUIDE_AUTHOR_OR_OWNER))
class PlaceChangeRequest(Node):
    """A member's request that the owner edit or delete a place."""

    place: Place | None = link(PLACES, "place_id", "The place, while the viewer can see it.")
    author: GuideAuthor | None = link(AUTHORS, "author_id", "Who asked.")
    type: ChangeRequestType = field("What they ask for.")
    proposed: PlaceProposal | None = field("The values of an edit.", get=requests.proposal)
    note: str | None = field("Why they ask.")
    status: ChangeRequestStatus = field("Where it stands.")
    rejection_reason: str | None = field("Why it was rejected.")
    created_at: datetime = field("When they asked.")
    decided_at: datetime | None = field("When the owner answered.")
