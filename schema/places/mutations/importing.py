from strawberry import ID

from datasources.files.tables import FileKind
from datasources.places.tables import GUIDES
from datasources.sheets.table import MOST_ROWS
from resolvers.places import importing
from schema.kit.directives import Cost, per_minute
from schema.kit.fields import field, object_type, related
from schema.kit.inputs import subject, upload, value
from schema.kit.roots import mutation
from schema.places.access import OWNER
from schema.places.place import Place


@object_type()
class PlaceImportRow:
    """One row of a file, as it was read."""

    row: int = field("Its row in the sheet, or its place in the bookmark list, from 1.")
    is_new: bool = field("False if the guide, or an earlier row, has this place.")
    external_id: str = field("The id given, or one made from the row's values.")
    name: str = field("The place's name.")
    address: str = field("Its address.")
    category: str | None = field("Its category.")
    lat: float = field("Degrees north.")
    lng: float = field("Degrees east.")
    place: Place | None = related(
        importing.places_of_rows, "The guide's place with this id. Null for a new row on a dry run."
    )


@object_type()
class PlaceImportReport:
    """What an import did, or on a dry run would do."""

    dry_run: bool = field("Whether nothing was stored.")
    new_count: int = field("How many places are new.")
    skipped_count: int = field("How many rows name a place that is there already.")
    rows: list[PlaceImportRow] = field("Every row of the file.", Cost(items=MOST_ROWS))


@mutation(importing.import_places, OWNER, per_minute(30), Cost(weight=1_000), stepwise=True)
class ImportPlaces:
    """Adds the places of a Naver Map bookmark file or a table.

    If any row is wrong, nothing is added and each problem is a BAD_FILE user error.
    """

    class Input:
        guide_id: ID = subject(GUIDES, "The guide.")
        file_id: ID = upload("From `POST /files?kind=document`.", FileKind.DOCUMENT)
        dry_run: bool = value("Whether to only show what would happen.", default=False)

    class Payload:
        report: PlaceImportReport | None = field("What was read and added.")
