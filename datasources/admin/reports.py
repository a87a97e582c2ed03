"""Statements about reports and their snapshots."""

from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from datasources.admin.tables import REPORTS, Report
from datasources.batches import rows_for
from datasources.database import Session, fetch_value
from datasources.files.tables import FILES
from datasources.purging import Batch


async def open_reports(db: Session, target_id: UUID) -> list[Report]:
    clause = "t.target_id = $1 AND t.status = 'OPEN' ORDER BY t.created_at, t.id"
    return await REPORTS.select(db, clause, target_id)


async def add_files(db: Session, report_id: UUID, file_ids: Sequence[UUID]) -> None:
    await db.fetch(
        "INSERT INTO report_files (id, report_id, position, file_id)"
        " SELECT gen_random_uuid(), $1, k.n, f.id FROM unnest($2::uuid[]) WITH ORDINALITY k(id, n)"
        " JOIN files f ON f.id = k.id AND f.ready AND f.kind = 'IMAGE' FOR KEY SHARE OF f",
        *(report_id, file_ids),
    )


files = rows_for(
    {"report_id": "uuid"},
    f"SELECT {FILES.columns} FROM files t JOIN report_files r ON r.file_id = t.id"
    " WHERE r.report_id = k.report_id ORDER BY r.position",
    FILES,
)


async def clear_snapshots(db: Session, closed_before: datetime, limit: int) -> int:
    """Empties closed reports that are old, or about someone who is deleted. Returns how many."""
    count: int = await fetch_value(
        db,
        """
        WITH cleared AS (
            UPDATE reports SET snapshot_text = NULL, author_name = NULL, note = NULL WHERE id IN (
                SELECT r.id FROM reports r LEFT JOIN users u ON u.id = r.author_id
                WHERE r.snapshot_text IS NOT NULL AND r.closed_at IS NOT NULL
                  AND (r.closed_at <= $1 OR u.status = 'DELETED') LIMIT $2)
            RETURNING id
        ), dropped AS (DELETE FROM report_files WHERE report_id IN (SELECT id FROM cleared))
        SELECT count(*) FROM cleared
        """,
        *(closed_before, limit),
    )
    return count


async def may_be_named(db: Session, user_id: UUID) -> bool:
    """False for a deleted user. Otherwise their deletion waits for this transaction.

    A row lock, as two people who report each other each hold the other's own lock.
    """
    sql = "SELECT status <> 'DELETED' FROM users WHERE id = $1 FOR SHARE"
    return bool(await fetch_value(db, sql, user_id))


async def forget_reporter(batch: Batch, user_id: UUID) -> None:
    await batch.change(
        "UPDATE reports SET reporter_id = NULL, note = NULL WHERE id = ANY(ARRAY("
        "SELECT id FROM reports WHERE reporter_id = $1 ORDER BY created_at, id LIMIT $2"
        ")) RETURNING 1",
        user_id,
    )
