from datasources.places import listings
from datasources.places.tables import GUIDES, PLACES
from schema.accounts.access import ACCOUNT
from schema.kit.extending import extends
from schema.kit.relay import Connection, paged
from schema.kit.roots import lookup
from schema.places.guide import Guide
from schema.places.place import Place


class PlaceQueries:
    guide: Guide | None = lookup(GUIDES, "A guide by its id.")
    place: Place | None = lookup(PLACES, "A place by its id.")


@extends("Viewer")
class ViewerGuides:
    guides: Connection[Guide] | None = paged(
        listings.GUIDES_OF_USER,
        "The guides the viewer has joined, approved or not, last joined first.",
        ACCOUNT,
        by="user_id",
    )
