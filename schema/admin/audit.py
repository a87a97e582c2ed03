from datetime import datetime
from typing import TYPE_CHECKING

from strawberry import ID

from datasources import audit
from datasources.accounts.tables import USERS
from datasources.admin.tables import AUDIT_LOG
from permissions.admin.rules import AdminRule
from resolvers import streams
from resolvers.admin import log
from schema.accounts.types import User
from schema.kit.cache_ids import by_id
from schema.kit.directives import requires
from schema.kit.extending import open_enum
from schema.kit.fields import field, link, object_type, related
from schema.kit.inputs import opaque, ref, value
from schema.kit.relay import Connection, Node, entity, paged

if TYPE_CHECKING:
    from datasources.audit import AuditAction
else:
    AuditAction = open_enum(audit.AuditAction)

AUDITOR = requires(AdminRule.AUDIT_READ)


@object_type()
class AuditChange:
    """One value that an act changed. Personal details are masked."""

    before: str | None = field("The old value, as text.")
    after: str | None = field("The new value, as text.")
    field: str = field("The field's name.")


@entity(AUDIT_LOG, AUDITOR)
class AuditLogEntry(Node):
    """One act of an admin or a moderator. Entries are never changed or removed."""

    action: AuditAction = field("What was done.", get=log.action)
    actor: User | None = link(USERS, "actor_id", "Who did it. Null for the command line.")
    target_id: ID | None = field("What it was done to. That may be gone.", get=log.target_id)
    target_user: User | None = related(log.target_users, "The target, if it is a user.")
    changes: list[AuditChange] = field("What it changed.", get=log.changes)
    reason: str | None = field("The reason given.", get=lambda row: row.details["reason"])
    address: str | None = field("The client's IP address; for IPv6, its /64.")
    created_at: datetime = field("When it was done.")


class _Filter:
    action: AuditAction | None = value("Only acts of this kind.")
    actor_id: ID | None = ref(USERS, "Only this user's acts.")
    target_id: ID | None = opaque("Only acts on the thing with this id, of any type.")
    since: datetime | None = value("Only acts at or after this moment.")
    until: datetime | None = value("Only acts before this moment.")


@object_type(AUDITOR, cache_key=by_id)
class AuditLog:
    """The record of every admin act."""

    event_cursor: str = related(
        streams.cursors_of_owners,
        "Pass it to `auditEvents` as `after` to get all that follows this result.",
    )
    entries: Connection[AuditLogEntry] = paged(log.entries, "Newest first.", args=_Filter)
