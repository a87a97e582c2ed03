"""What a person wrote: as that user, or from a seat that they hold."""

from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

from datasources.cohorts.tables import (
    MESSAGES,
    NOTICES,
    SUBMISSIONS,
    CohortNotice,
    DirectMessage,
    Participant,
    ReadingSubmission,
)
from datasources.database import Session


class Written(NamedTuple):
    submissions: list[ReadingSubmission]
    notices: list[CohortNotice]
    messages: list[DirectMessage]


async def written(
    db: Session, user_id: UUID, seats: Sequence[Participant], *, earlier_claims: bool
) -> Written:
    """What the user wrote, and what was written under the present claims on their seats."""
    given = (user_id, [seat.id for seat in seats], [seat.tenure_id for seat in seats])

    def clause(seat: str, tenure: str) -> str:
        theirs = f"{seat} = ANY($2) AND ({tenure} = ANY($3) OR $4)"
        return f"(t.written_by = $1 OR {theirs}) ORDER BY t.cohort_id, t.created_at, t.id"

    by_author, by_sender = clause("author_id", "tenure_id"), clause("sender_id", "sender_tenure")
    return Written(
        await SUBMISSIONS.select(db, by_author, *given, earlier_claims),
        await NOTICES.select(db, by_author, *given, earlier_claims),
        await MESSAGES.select(db, by_sender, *given, earlier_claims),
    )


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


async def erase(db: Session, work: Written, seats: Sequence[Participant]) -> None:
    for table, rows in (
        (SUBMISSIONS.name, work.submissions),
        (NOTICES.name, work.notices),
        (MESSAGES.name, work.messages),
    ):
        await db.fetch(f"DELETE FROM {table} WHERE id = ANY($1)", [row.id for row in rows])
    # A reason retells what the pair wrote.
    await db.fetch(
        """
        UPDATE daily_matches SET
            similar_reason = CASE WHEN similar_ids && $2 THEN '' ELSE similar_reason END,
            opposite_reason = CASE WHEN opposite_ids && $2 THEN '' ELSE opposite_reason END
        WHERE cohort_id = ANY($1) AND (similar_ids || opposite_ids) && $2
        """,
        *([seat.cohort_id for seat in seats], [seat.id for seat in seats]),
    )
