from datetime import datetime

from datasources.cohorts.choices import CohortAction
from datasources.cohorts.rosters import ParticipantRole
from datasources.cohorts.tables import LOG, SEATS
from resolvers.cohorts import log
from resolvers.group_log import detail, detail_row
from schema.accounts.types import User
from schema.cohorts.access import ADMIN
from schema.cohorts.participant import Participant
from schema.kit.fields import field, related
from schema.kit.relay import Node, entity


@entity(LOG, ADMIN)
class CohortLogEntry(Node):
    """One act of an admin. Entries are never changed or removed."""

    action: CohortAction = field("What was done.")
    actor: Participant | None = related(
        detail_row("actor_seat", SEATS), "Who did it, if they had a seat."
    )
    super_admin: User | None = related(log.super_admins, "Who did it, if they had none.")
    participant: Participant | None = related(detail_row("seat", SEATS), "The person concerned.")
    role: ParticipantRole | None = field(
        "The role that the person was given.", get=detail("role", ParticipantRole)
    )
    changed_fields: list[str] = field(
        "What was changed of the seat.", get=lambda row: row.details.get("changed", [])
    )
    count: int | None = field("How many seats a roster added or changed.", get=detail("count", int))
    reason: str | None = field("Why direct messages were read.", get=detail("reason", str))
    created_at: datetime = field("When it was done.")
