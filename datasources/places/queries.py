from collections.abc import Mapping, Sequence
from uuid import UUID

from datasources.batches import rows_for, value_for
from datasources.database import Session
from datasources.files.tables import FILES
from datasources.places.tables import MEMBERS, PLACES, Place
from datasources.reads import Relation

memberships = MEMBERS.by_pair("guide_id", "user_id")
"""The present or past member for each (guide, user)."""


present = MEMBERS.by_pair("guide_id", "user_id", "t.left_at IS NULL")
owners = MEMBERS.by_column("guide_id", "t.role = 'OWNER'")


review_photos = rows_for(
    {"review_id": "uuid"},
    f"SELECT {FILES.columns} FROM review_photos p JOIN files t ON t.id = p.file_id"
    " WHERE p.review_id = k.review_id ORDER BY p.position",
    FILES,
)


async def drop_photos(db: Session, review_id: UUID) -> None:
    await db.fetch("DELETE FROM review_photos WHERE review_id = $1", review_id)


async def add_photos(db: Session, reviews: Mapping[UUID, Sequence[UUID]]) -> None:
    photos = [
        (review_id, position, file_id)
        for review_id, file_ids in reviews.items()
        for position, file_id in enumerate(dict.fromkeys(file_ids), 1)
    ]
    if photos:
        await db.fetch(
            "INSERT INTO review_photos (id, review_id, position, file_id)"
            " SELECT gen_random_uuid(), * FROM unnest($1::uuid[], $2::int[], $3::uuid[])",
            *zip(*photos, strict=True),
        )


async def taken_external_ids(db: Session, guide_id: UUID, wanted: Sequence[str]) -> set[str]:
    sql = "SELECT external_id FROM places WHERE guide_id = $1 AND external_id = ANY($2)"
    return {row[0] for row in await db.fetch(sql, guide_id, wanted)}


async def by_external_id(db: Session, keys: Sequence[tuple[UUID, str]]) -> list[Place | None]:
    """The place, of any status, for each (guide, external id)."""
    clause = "(t.guide_id, t.external_id) IN (SELECT * FROM unnest($1::uuid[], $2::text[]))"
    rows = await PLACES.select(db, clause, *zip(*keys, strict=True))
    found = {(row.guide_id, row.external_id): row for row in rows}
    return [found.get(key) for key in keys]


categories: Relation[UUID, list[str]] = value_for(
    {"id": "uuid"},
    """ARRAY(
        SELECT category FROM places
        WHERE guide_id = k.id AND status = 'ACTIVE' AND category IS NOT NULL
        GROUP BY category ORDER BY count(*) DESC, category COLLATE "C" LIMIT 100)""",
)
"""Each guide's 100 most used categories, among its active places."""
