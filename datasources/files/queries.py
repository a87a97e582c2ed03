from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from datasources.database import Session


async def used_bytes(db: Session, user_id: UUID, scope_id: UUID | None) -> tuple[int, int]:
    """By the user, and by all the guests of the group."""
    total = "SELECT coalesce(sum(size), 0)::bigint FROM files WHERE"
    sql = f"SELECT ({total} uploader_id = $1), ({total} scope_id = $2)"
    ((own, shared),) = await db.fetch(sql, user_id, scope_id)
    return own, shared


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
