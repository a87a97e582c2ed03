"""What one person has in all spaces."""

from datetime import datetime
from typing import Any
from uuid import UUID

from datasources.accounts.tables import DELETED_NAME
from datasources.database import Session
from datasources.listing import BY_AGE, Listing
from datasources.spaces.tables import MEMBERS, SPACES, Space, SpaceMember

_OWNED = "t.id IN (SELECT space_id FROM space_members WHERE user_id = {} AND role = 'OWNER')"

OWNED_SPACES = Listing(
    "owned-spaces", SPACES, keys={"user_id": "uuid"}, where=_OWNED.format("k.user_id"), order=BY_AGE
)


async def owned(db: Session, user_id: UUID) -> list[Space]:
    return await SPACES.select(db, f"{_OWNED.format('$1')} ORDER BY t.created_at", user_id)


async def members(db: Session, user_id: UUID) -> list[SpaceMember]:
    """In one order for everyone, so that two deletions take their locks without a deadlock."""
    return await MEMBERS.select(db, "t.user_id = $1 ORDER BY t.space_id", user_id)


async def memberships(db: Session, user_id: UUID) -> list[Any]:
    return await db.fetch(
        "SELECT m.space_id, s.name AS space, m.role, m.joined_at, m.left_at, m.muted_until,"
        " m.mute_reason, m.banned, m.banned_until, m.ban_reason"
        " FROM space_members m JOIN spaces s ON s.id = m.space_id"
        " WHERE m.user_id = $1 ORDER BY m.joined_at, m.id",
        user_id,
    )


async def messages(db: Session, user_id: UUID) -> list[Any]:
    return await db.fetch(
        "SELECT space_id, type, content, sender_name, created_at, deleted_at FROM chat_messages"
        " WHERE sender_id = $1 ORDER BY space_id, position",
        user_id,
    )


async def erase(db: Session, user_id: UUID, now: datetime) -> None:
    """Messages keep their places, so that other people's history and cursors stay whole."""
    await db.fetch(
        "UPDATE chat_messages SET content = '', sender_name = $2,"
        " deleted_at = coalesce(deleted_at, $3) WHERE sender_id = $1",
        *(user_id, DELETED_NAME, now),
    )
    await db.fetch(
        "UPDATE space_members SET mute_reason = NULL, ban_reason = NULL WHERE user_id = $1", user_id
    )
    await db.fetch(
        "WITH mentions AS (DELETE FROM chat_notice_mentions WHERE user_id = $1 RETURNING *)"
        " UPDATE chat_messages t SET content = m.erased_content, notice_name = $2"
        " FROM mentions m WHERE t.id = m.id",
        *(user_id, DELETED_NAME),
    )
