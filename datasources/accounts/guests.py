"""The guests of a deleted group. Each is closed at once, and keeps its `scope_id` until erased."""

from uuid import UUID

from datasources.accounts.tables import DELETED_NAME, USERS, User
from datasources.database import Session
from datasources.purging import Batch


async def close(batch: Batch, group_id: UUID) -> int:
    """Their tokens stop working, and their profiles show nothing. Returns how many."""
    closed = await batch.change(
        """
        UPDATE users SET status = 'DELETED', display_name = $2, email = NULL, phone = NULL,
            photo_id = NULL, deletion_requested_at = NULL
        WHERE id = ANY(ARRAY(
            SELECT id FROM users WHERE scope_id = $1
                AND status IN ('ACTIVE', 'SUSPENDED') LIMIT $3))
        RETURNING 1
        """,
        *(group_id, DELETED_NAME),
    )
    return len(closed)


async def closed(db: Session, group_id: UUID, limit: int) -> list[User]:
    return await USERS.select(
        db, "t.scope_id = $1 AND t.status = 'DELETED' LIMIT $2", group_id, limit
    )


async def groups_with_closed(db: Session) -> list[UUID]:
    sql = "SELECT DISTINCT scope_id FROM users WHERE scope_id IS NOT NULL AND status = 'DELETED'"
    return [row[0] for row in await db.fetch(sql)]
