from datetime import datetime

from strawberry import ID

from datasources.places.tables import PLACES, VISITS, RevisitIntent
from resolvers.places import visits
from schema.kit.fields import field, id_of
from schema.kit.inputs import input_type, line, subject, value
from schema.kit.roots import mutation
from schema.places.access import AUTHOR, MEMBER
from schema.places.place import Place
from schema.places.review import Visit

_COMPANIONS_LENGTH = 100


@input_type
class VisitInput:
    """A time that the viewer went to a place."""

    visited_at: datetime = value("When they went. Not more than a day ahead.")
    companions: str | None = line("Who they went with.", most=_COMPANIONS_LENGTH, least=0)
    revisit_intent: RevisitIntent | None = value("Whether they would go again.")


@mutation(visits.create, MEMBER)
class CreateVisit:
    """Records a visit by the viewer."""

    class Input(VisitInput):
        place_id: ID = subject(PLACES, "The place.")

    class Payload:
        visit: Visit | None = field("The new visit.")


@mutation(visits.update, AUTHOR)
class UpdateVisit:
    """Edits one of the viewer's visits. A field left out stays; null clears it."""

    class Input:
        visit_id: ID = subject(VISITS, "The visit.")
        visited_at: datetime | None = value("When they went.", clearable=False)
        companions: str | None = line("Who they went with.", most=_COMPANIONS_LENGTH, least=0)
        revisit_intent: RevisitIntent | None = value("Whether they would go again.")

    class Payload:
        visit: Visit | None = field("The visit after the change.")


@mutation(visits.delete, AUTHOR)
class DeleteVisit:
    """Deletes one of the viewer's visits. A review that named it stays."""

    class Input:
        visit_id: ID = subject(VISITS, "The visit.")

    class Payload:
        deleted_visit_id: ID | None = id_of(VISITS, "Its id.", "deleted_visit_id")
        place: Place | None = field("Its place, with the new stats.")
