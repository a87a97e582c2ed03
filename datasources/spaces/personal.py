"""What one person has in all spaces."""

from collections.abc import AsyncIterator
from datetime import datetime
from typing import Any
from uuid import UUID

from datasources.accounts.tables import DELETED_NAME
from datasources.database import Session
from datasources.deletions import deleted_since, present
from datasources.exports import PAGE_ROWS, in_pages
from datasources.listing import BY_AGE, Listing
from datasources.purging import Batch, distinct_values
from datasources.spaces.tables import BEFORE_ALL, MEMBERS, NOT_ERASED, SPACES, Space

_OWNED = "t.id IN (SELECT space_id FROM space_members WHERE user_id = {} AND role = 'OWNER')"
_WRITTEN = f"sender_id = $1 AND {NOT_ERASED}"
_SPACES_WRITTEN_IN = distinct_values("chat_messages", "space_id", _WRITTEN)

OWNED_SPACES = Listing(
    "owned-spaces", SPACES, keys={"user_id": "uuid"}, where=_OWNED.format("k.user_id"), order=BY_AGE
)


async def owned(db: Session, user_id: UUID) -> list[Space]:
    return await SPACES.select(db, f"{_OWNED.format('$1')} ORDER BY t.created_at", user_id)


async def is_member(db: Session, user_id: UUID) -> bool:
    return bool(await MEMBERS.select(db, "t.user_id = $1 LIMIT 1", user_id))


def memberships(db: Session, user_id: UUID) -> AsyncIterator[list[dict[str, Any]]]:
    columns = (
        "space_id, (SELECT name FROM spaces WHERE id = space_id) AS space, role, joined_at,"
        " left_at, muted_until, mute_reason, banned, banned_until, ban_reason"
    )
    return in_pages(db, MEMBERS, columns, "t.user_id = $1", user_id, order="t.joined_at, t.id")


async def messages(db: Session, user_id: UUID) -> AsyncIterator[list[dict[str, Any]]]:
    columns = ("space_id", "type", "content", "sender_name", "created_at", "deleted_at")
    sql = (
        f"SELECT {', '.join(columns)}, position FROM chat_messages WHERE {_WRITTEN}"
        f" AND space_id = $2 AND position > $3 ORDER BY position LIMIT {PAGE_ROWS}"
    )
    spaces = f"SELECT value FROM {_SPACES_WRITTEN_IN} s WHERE {present('value')}"
    for (space_id,) in await db.fetch(spaces, user_id):
        position = BEFORE_ALL
        while rows := await db.fetch(sql, user_id, space_id, position):
            position = rows[-1]["position"]
            yield [dict(zip(columns, row, strict=False)) for row in rows]


async def spaces_left(db: Session, user_id: UUID) -> list[UUID]:
    rows = await db.fetch(
        f"""
        SELECT space_id FROM space_members WHERE user_id = $1
            AND (left_at IS NULL OR mute_reason IS NOT NULL OR ban_reason IS NOT NULL)
        UNION {_SPACES_WRITTEN_IN}
        UNION SELECT space_id FROM chat_notice_mentions JOIN chat_messages USING (id)
            WHERE user_id = $1
        """,
        user_id,
    )
    return [row[0] for row in rows]


async def erase(batch: Batch, user_id: UUID, space_id: UUID, now: datetime) -> None:
    """Messages keep their places, so that other people's history and cursors stay whole."""
    await batch.db.fetch(
        "UPDATE space_members SET mute_reason = NULL, ban_reason = NULL"
        " WHERE user_id = $1 AND space_id = $2",
        *(user_id, space_id),
    )
    await batch.change(
        """
        WITH mentions AS (
            DELETE FROM chat_notice_mentions WHERE id = ANY(ARRAY(
                SELECT id FROM chat_notice_mentions m WHERE user_id = $1
                    AND (SELECT space_id FROM chat_messages WHERE id = m.id) = $2 LIMIT $4))
            RETURNING *)
        UPDATE chat_messages t SET content = m.erased_content, notice_name = $3
        FROM mentions m WHERE t.id = m.id RETURNING 1
        """,
        *(user_id, space_id, DELETED_NAME),
    )
    await batch.change(
        f"""
        UPDATE chat_messages SET content = '', sender_name = $3,
            deleted_at = coalesce(deleted_at, {deleted_since("sender_id")}, $4)
        WHERE id = ANY(ARRAY(
            SELECT id FROM chat_messages WHERE {_WRITTEN} AND space_id = $2
            ORDER BY sender_id, space_id, position LIMIT $5))
        RETURNING 1
        """,
        *(user_id, space_id, DELETED_NAME, now),
    )
