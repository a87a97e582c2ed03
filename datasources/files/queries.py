from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from datasources.database import Session, fetch_value


async def used_bytes(db: Session, user_id: UUID) -> int:
    sql = "SELECT coalesce(sum(size), 0) FROM files WHERE uploader_id = $1"
    return int(await fetch_value(db, sql, user_id))


async def claim(db: Session, user_id: UUID, ids: Sequence[UUID]) -> dict[UUID, str]:
    """The kind of each of the user's own files. Their rows stay locked against the sweep."""
    rows = await db.fetch(
        "UPDATE files SET attached = (kind = 'IMAGE')"
        " WHERE id = ANY($2) AND uploader_id = $1 AND ready RETURNING id, kind",
        *(user_id, ids),
    )
    return dict(rows)


async def condemn_unused(db: Session, uploaded_before: datetime, limit: int) -> list[UUID]:
    """Takes files out of use that nothing refers to, and gives their ids. Needs a transaction."""
    references = await db.fetch(
        "SELECT c.conrelid::regclass::text, quote_ident(a.attname) FROM pg_constraint c"
        " JOIN pg_attribute a ON a.attrelid = c.conrelid AND a.attnum = c.conkey[1]"
        " WHERE c.contype = 'f' AND c.confrelid = 'files'::regclass"
    )
    unused = " AND ".join(
        f"NOT EXISTS (SELECT FROM {table} r WHERE r.{column} = f.id)"
        for table, column in references
    )
    locked = await db.fetch(
        f"SELECT id FROM files f WHERE (attached OR created_at < $1) AND {unused}"
        " LIMIT $2 FOR UPDATE SKIP LOCKED",
        *(uploaded_before, limit),
    )
    # Asked again under the locks, as an attachment may have committed during the first look.
    rows = await db.fetch(
        f"UPDATE files f SET ready = FALSE WHERE id = ANY($1) AND {unused} RETURNING id",
        [row[0] for row in locked],
    )
    return [row[0] for row in rows]
