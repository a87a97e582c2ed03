from datetime import datetime

from strawberry import ID

from datasources.accounts.tables import USERS
from datasources.spaces.queries import memberships
from datasources.spaces.tables import LOG, MESSAGES, SpaceAction
from resolvers.group_log import detail
from resolvers.spaces import log
from schema.accounts.types import User
from schema.kit.fields import field, id_of, link, related
from schema.kit.relay import Node, entity
from schema.spaces.access import VIEW_LOG
from schema.spaces.member import SpaceMember


@entity(LOG, VIEW_LOG)
class SpaceLogEntry(Node):
    """One management act. Entries are never changed or removed."""

    action: SpaceAction = field("What was done.")
    actor: User | None = link(USERS, "actor_id", "Who did it.")
    target: SpaceMember | None = related(
        memberships, "The member it was done to.", by=("scope_id", "target_id")
    )
    reason: str | None = field("The reason given.", get=detail("reason", str))
    until: datetime | None = field(
        "When the mute or ban was to lapse.", get=detail("until", datetime.fromisoformat)
    )
    changed_settings: list[str] = field("The settings changed.", get=log.changed_settings)
    message_id: ID | None = id_of(
        MESSAGES, "The message concerned. Null for a private one.", log.message_id
    )
    message_text: str | None = related(
        log.message_texts, "That message's text, even if deleted. Null for a private one."
    )
    created_at: datetime = field("When it was done.")
