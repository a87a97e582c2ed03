from datetime import datetime

from datasources.cohorts.choices import CohortAction
from datasources.cohorts.rosters import ParticipantRole
from datasources.cohorts.tables import LOG
from resolvers.cohorts import log
from schema.accounts.types import User
from schema.cohorts.access import ADMIN
from schema.cohorts.participant import Participant
from schema.kit.fields import field, related
from schema.kit.relay import Node, entity


@entity(LOG, ADMIN)
class CohortLogEntry(Node):
    """One act of an admin. Entries are never changed or removed."""

    action: CohortAction = field("What was done.")
    actor: Participant | None = related(log.actors, "Who did it, if they had a seat.")
    super_admin: User | None = related(log.super_admins, "Who did it, if they had none.")
    participant: Participant | None = related(log.concerned, "The person concerned.")
    role: ParticipantRole | None = field(
        "The role that the person was given.",
        get=lambda row: (name := row.details.get("role")) and ParticipantRole(name),
    )
    changed_fields: list[str] = field(
        "What was changed of the seat.", get=lambda row: row.details.get("changed", [])
    )
    count: int | None = field(
        "How many seats a roster added or changed.", get=lambda row: row.details.get("count")
    )
    reason: str | None = field(
        "Why direct messages were read.", get=lambda row: row.details.get("reason")
    )
    created_at: datetime = field("When it was done.")
