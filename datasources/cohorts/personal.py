"""What a person wrote: as that user, or from a seat that they hold."""

from collections.abc import AsyncIterator, Sequence
from typing import Any
from uuid import UUID

from datasources.cohorts.tables import MESSAGES, NOTICES, SUBMISSIONS, Participant
from datasources.database import Session
from datasources.deletions import Rows
from datasources.exports import in_pages
from datasources.purging import distinct_values
from datasources.table import Table

# The columns that name the seat that a row was written from, and the claim on it.
_AUTHORS: dict[Table[Any], tuple[str, str]] = {
    SUBMISSIONS: ("author_id", "tenure_id"),
    NOTICES: ("author_id", "tenure_id"),
    MESSAGES: ("sender_id", "sender_tenure"),
}


def written(
    db: Session, table: Table[Any], columns: str, user_id: UUID, seats: Sequence[Participant]
) -> AsyncIterator[list[dict[str, Any]]]:
    """What the user wrote, and what was written under the present claims on their seats."""
    seat, tenure = _AUTHORS[table]
    return in_pages(
        db,
        table,
        f"(SELECT name FROM cohorts WHERE id = cohort_id) AS cohort, {columns}, created_at",
        f"t.written_by = $1 OR {seat} = ANY($2) AND {tenure} = ANY($3)",
        *(user_id, [one.id for one in seats], [one.tenure_id for one in seats]),
        order="t.cohort_id, t.created_at, t.id",
    )


def rows_of_user(user_id: UUID, cohort_id: UUID) -> list[Rows]:
    return [Rows(one.name, {"written_by": user_id, "cohort_id": cohort_id}) for one in _AUTHORS]


def rows_of_seat(seat: Participant, *, earlier_claims: bool) -> list[Rows]:
    return [
        Rows(table.name, {author: seat.id} | ({} if earlier_claims else {tenure: seat.tenure_id}))
        for table, (author, tenure) in _AUTHORS.items()
    ]


async def cohorts_left(db: Session, user_id: UUID) -> list[UUID]:
    rows = await db.fetch(
        f"""
        SELECT cohort_id FROM cohort_participants WHERE guest_id = $1 OR account_id = $1
        UNION SELECT cohort_id FROM reading_submissions WHERE written_by = $1
        UNION SELECT cohort_id FROM cohort_notices WHERE written_by = $1
        UNION {distinct_values("direct_messages", "cohort_id", "written_by = $1")}
        """,
        user_id,
    )
    return [row[0] for row in rows]


async def inherited(db: Session, seats: Sequence[Participant]) -> set[UUID]:
    """Those of the seats that hold something written under an earlier claim."""
    rows = await db.fetch(
        """
        SELECT p.id FROM cohort_participants p WHERE p.id = ANY($1) AND EXISTS (
            SELECT FROM reading_submissions WHERE author_id = p.id AND tenure_id <> p.tenure_id
            UNION ALL
            SELECT FROM cohort_notices WHERE author_id = p.id AND tenure_id <> p.tenure_id
            UNION ALL
            SELECT FROM direct_messages WHERE sender_id = p.id AND sender_tenure <> p.tenure_id)
        """,
        [seat.id for seat in seats],
    )
    return {row[0] for row in rows}


async def clear_reasons(db: Session, seats: Sequence[Participant]) -> None:
    """A match's reason retells what the pair wrote."""
    await db.fetch(
        """
        UPDATE daily_matches SET
            similar_reason = CASE WHEN similar_ids && $2 THEN '' ELSE similar_reason END,
            opposite_reason = CASE WHEN opposite_ids && $2 THEN '' ELSE opposite_reason END
        WHERE cohort_id = ANY($1) AND (similar_ids || opposite_ids) && $2
        """,
        *([seat.cohort_id for seat in seats], [seat.id for seat in seats]),
    )
