from strawberry import ID

from datasources.places.tables import PLACES, REQUESTS, ChangeRequestType
from resolvers.places import requests
from schema.kit.directives import per_minute
from schema.kit.fields import field
from schema.kit.inputs import REASON_LENGTH, reason, subject, text, value
from schema.kit.roots import mutation
from schema.places.access import MEMBER, OWNER
from schema.places.mutations.places import PlaceChangesInput
from schema.places.request import PlaceChangeRequest


@mutation(requests.create, MEMBER, per_minute(30))
class RequestPlaceChange:
    """Asks the owner to edit or delete a place."""

    class Input:
        place_id: ID = subject(PLACES, "The place.")
        type: ChangeRequestType = value("What to ask for.")
        proposed: PlaceChangesInput | None = value("The new values, for PLACE_EDIT.")
        note: str | None = reason("Why, for the owner.")

    class Payload:
        request: PlaceChangeRequest | None = field("The open request.")


@mutation(requests.approve, OWNER)
class ApprovePlaceChangeRequest:
    """Approves an open request and applies it."""

    class Input:
        request_id: ID = subject(REQUESTS, "The request.")

    class Payload:
        request: PlaceChangeRequest | None = field("The approved request.")


@mutation(requests.reject, OWNER)
class RejectPlaceChangeRequest:
    """Turns an open request down."""

    class Input:
        request_id: ID = subject(REQUESTS, "The request.")
        reason: str = text("Why. Its author sees it.", most=REASON_LENGTH)

    class Payload:
        request: PlaceChangeRequest | None = field("The rejected request.")
