from strawberry import ID

from datasources.places.place_files import (
    ADDRESS_LENGTH,
    CATEGORY_LENGTH,
    EXTERNAL_ID_LENGTH,
    NAME_LENGTH,
)
from datasources.places.tables import GUIDES, PLACES
from resolvers.places import places
from schema.kit.fields import field
from schema.kit.inputs import input_type, line, reason, subject
from schema.kit.roots import mutation
from schema.places.access import MEMBER, OWNER
from schema.places.geography import latitude, longitude
from schema.places.place import Place


@input_type
class PlaceChangesInput:
    """New values for a place. A field left out stays; null clears the category."""

    name: str | None = line("Its name.", most=NAME_LENGTH, clearable=False)
    address: str | None = line("Its address.", most=ADDRESS_LENGTH, least=0, clearable=False)
    category: str | None = line("What kind of place it is.", most=CATEGORY_LENGTH)
    lat: float | None = latitude(clearable=False)
    lng: float | None = longitude(clearable=False)


@mutation(places.add, MEMBER)
class AddPlace:
    """Adds a place. All of it is public, apart from who added it."""

    class Input:
        guide_id: ID = subject(GUIDES, "The guide.")
        external_id: str | None = line(
            "Its id in another map, unique in the guide. Made if left out.", most=EXTERNAL_ID_LENGTH
        )
        name: str = line("Its name.", most=NAME_LENGTH)
        address: str = line("Its address.", most=ADDRESS_LENGTH, least=0)
        category: str | None = line("What kind of place it is.", most=CATEGORY_LENGTH)
        lat: float = latitude()
        lng: float = longitude()

    class Payload:
        place: Place | None = field("The new place.")


@mutation(places.edit, OWNER)
class UpdatePlace:
    """Edits a place. A field left out stays; null clears the category."""

    class Input(PlaceChangesInput):
        place_id: ID = subject(PLACES, "The place.")

    class Payload:
        place: Place | None = field("The place after the change.")


@mutation(places.hide, OWNER)
class HidePlace:
    """Takes a place and its reviews out of everyone else's sight."""

    class Input:
        place_id: ID = subject(PLACES, "The place.")
        reason: str | None = reason("Why, for the log.")

    class Payload:
        place: Place | None = field("The hidden place.")


@mutation(places.delete, OWNER)
class DeletePlace:
    """Marks a place deleted. It keeps its external id, so an import does not bring it back."""

    class Input:
        place_id: ID = subject(PLACES, "The place.")
        reason: str | None = reason("Why, for the log.")

    class Payload:
        place: Place | None = field("The deleted place.")


@mutation(places.restore, OWNER)
class RestorePlace:
    """Makes a hidden or deleted place active again, with its reviews."""

    class Input:
        place_id: ID = subject(PLACES, "The place.")

    class Payload:
        place: Place | None = field("The active place.")
