"""What one person has in all guides."""

from typing import Any
from uuid import UUID

from datasources.accounts.tables import DELETED_NAME
from datasources.database import Session
from datasources.places.tables import MEMBERS, GuideMember

_THEIRS = "(SELECT id FROM guide_members WHERE user_id = $1)"
_AT_PLACE = (
    "SELECT t.id, t.guide_id, p.name AS place, t.created_at, {}"
    " FROM {} t JOIN places p ON p.id = t.place_id"
    f" WHERE t.author_id IN {_THEIRS} ORDER BY t.created_at, t.id"
)
_EXPORTS = {
    "memberships": "SELECT m.guide_id, g.name AS guide, m.nickname, m.role, m.joined_at, m.left_at"
    " FROM guide_members m JOIN guides g ON g.id = m.guide_id"
    " WHERE m.user_id = $1 ORDER BY m.joined_at, m.id",
    "places_added": "SELECT guide_id, name, address, category, lat, lng, created_at FROM places"
    f" WHERE created_by IN {_THEIRS} ORDER BY created_at, id",
    "reviews": _AT_PLACE.format("t.tier, t.body, t.edited_at, t.hidden_at", "reviews"),
    "visits": _AT_PLACE.format("t.visited_at, t.companions, t.revisit_intent", "visits"),
    "change_requests": _AT_PLACE.format(
        "t.type, t.proposed, t.note, t.status, t.rejection_reason", "place_change_requests"
    ),
}


async def export(db: Session, user_id: UUID) -> dict[str, list[dict[str, Any]]]:
    return {name: list(map(dict, await db.fetch(sql, user_id))) for name, sql in _EXPORTS.items()}


async def members(db: Session, user_id: UUID) -> list[GuideMember]:
    """In one order for everyone, so that two deletions take their locks without a deadlock."""
    return await MEMBERS.select(db, "t.user_id = $1 ORDER BY t.guide_id", user_id)


async def erase(db: Session, member_id: UUID) -> list[UUID]:
    """The places they added stay with the guide. Returns the open requests that went."""
    for table in ("reviews", "visits"):
        await db.fetch(f"DELETE FROM {table} WHERE author_id = $1", member_id)
    await db.fetch("UPDATE guide_members SET nickname = $2 WHERE id = $1", member_id, DELETED_NAME)
    sql = "DELETE FROM place_change_requests WHERE author_id = $1 RETURNING id, status"
    return [key for key, status in await db.fetch(sql, member_id) if status == "OPEN"]
