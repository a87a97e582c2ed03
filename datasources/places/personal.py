"""What one person has in all guides."""

from collections.abc import AsyncIterator
from typing import Any
from uuid import UUID

from datasources.accounts.tables import DELETED_NAME
from datasources.database import Session
from datasources.exports import in_pages
from datasources.places import stats
from datasources.places.tables import GUIDES, MEMBERS, PLACES, REQUESTS, REVIEWS, VISITS, Guide
from datasources.purging import Batch
from datasources.table import Table

_THEIRS = "ANY(ARRAY(SELECT id FROM guide_members WHERE user_id = $1))"
_AT_PLACE = "id, guide_id, (SELECT name FROM places WHERE id = place_id) AS place, created_at"
_WRITTEN: dict[str, tuple[Table[Any], str]] = {
    "reviews": (REVIEWS, "tier, body, edited_at, hidden_at"),
    "visits": (VISITS, "visited_at, companions, revisit_intent"),
    "change_requests": (REQUESTS, "type, proposed, note, status, rejection_reason"),
}
_HAS_WRITTEN = " OR ".join(
    f"EXISTS (SELECT FROM {table.name} WHERE author_id = m.id OFFSET 0)"
    for table, _ in _WRITTEN.values()
)


def export(db: Session, user_id: UUID) -> dict[str, AsyncIterator[list[dict[str, Any]]]]:
    guide = "(SELECT name FROM guides WHERE id = guide_id) AS guide"
    member = f"guide_id, {guide}, nickname, role, joined_at, left_at"
    place = "guide_id, name, address, category, lat, lng, created_at"
    return {
        "memberships": in_pages(
            db, MEMBERS, member, "user_id = $1", user_id, order="joined_at, id"
        ),
        "places_added": in_pages(db, PLACES, place, f"created_by = {_THEIRS}", user_id),
    } | {
        name: in_pages(db, table, f"{_AT_PLACE}, {columns}", f"author_id = {_THEIRS}", user_id)
        for name, (table, columns) in _WRITTEN.items()
    }


async def owned(db: Session, user_id: UUID) -> list[Guide]:
    theirs = "SELECT guide_id FROM guide_members WHERE user_id = $1 AND role = 'OWNER'"
    return await GUIDES.select(db, f"t.id IN ({theirs}) ORDER BY t.id", user_id)


async def guides_left(db: Session, user_id: UUID) -> list[UUID]:
    rows = await db.fetch(
        "SELECT guide_id FROM guide_members m WHERE user_id = $1"
        f" AND (left_at IS NULL OR nickname <> $2 OR {_HAS_WRITTEN})",
        *(user_id, DELETED_NAME),
    )
    return [row[0] for row in rows]


async def authors_left(db: Session, user_id: UUID) -> list[UUID]:
    """Those of the user's member records that something is still written under."""
    sql = f"SELECT id FROM guide_members m WHERE user_id = $1 AND ({_HAS_WRITTEN})"
    return [row[0] for row in await db.fetch(sql, user_id)]


async def erase(batch: Batch, member_id: UUID) -> list[UUID]:
    """The places they added stay with the guide. Returns the open requests that went."""

    def deleting(table: str, returning: str) -> str:
        first = f"SELECT id FROM {table} WHERE author_id = $1 ORDER BY author_id LIMIT $2"
        return f"DELETE FROM {table} WHERE id = ANY(ARRAY({first})) RETURNING {returning}"

    sql = "UPDATE guide_members SET nickname = $2 WHERE id = $1"
    await batch.db.fetch(sql, member_id, DELETED_NAME)
    counted = "place_id, CASE WHEN hidden_at IS NULL THEN tier END, 0"
    gone = await batch.change(deleting("reviews", counted), member_id)
    gone += await batch.change(deleting("visits", "place_id, NULL::text, 1"), member_id)
    await stats.subtract(batch.db, gone)
    requests = await batch.change(deleting("place_change_requests", "id, status"), member_id)
    return [key for key, status in requests if status == "OPEN"]
