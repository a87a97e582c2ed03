"""What admins ask about users."""

from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from datasources.accounts.tables import USERS, User
from datasources.admin.events import AUDIT_STREAM
from datasources.admin.tables import AdminAction
from datasources.batches import value_for
from datasources.database import Session
from datasources.reads import Relation


async def active_super_admins(db: Session) -> list[User]:
    return await USERS.select(db, "t.role = 'SUPER_ADMIN' AND t.status = 'ACTIVE'")


# Derived from what is stored anyway, so that no request has to write it down.
last_activity: Relation[UUID, datetime | None] = value_for(
    {"id": "uuid"},
    """SELECT greatest(
        (SELECT created_at FROM audit_log WHERE actor_id = k.id ORDER BY number DESC LIMIT 1),
        (SELECT max(coalesce(renewed_at, created_at)) FROM access_tokens WHERE user_id = k.id))""",
)


async def suspension_reasons(db: Session, user_ids: Sequence[UUID]) -> list[str | None]:
    rows = await db.fetch(
        "SELECT DISTINCT ON (target_id) target_id, details ->> 'reason' FROM audit_log"
        " WHERE scope_id = $1 AND action = $2 AND target_id = ANY($3)"
        " ORDER BY target_id, number DESC",
        *(AUDIT_STREAM, AdminAction.USER_SUSPENDED, user_ids),
    )
    found = dict(rows)
    return [found.get(key) for key in user_ids]
