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

_IN_ORDER = "ORDER BY t.cohort_id, t.created_at, t.id"


class Written(NamedTuple):
    submissions: list[ReadingSubmission]
    notices: list[CohortNotice]
    messages: list[DirectMessage]


async def written(
    db: Session, user_id: UUID, seats: Sequence[Participant], *, closed_too: bool
) -> Written:
    """`closed_too` adds the drafts and messages of those seats' earlier claims."""
    ids, tenures = [seat.id for seat in seats], [seat.tenure_id for seat in seats]
    drafts = "(t.status = 'APPROVED' OR t.tenure_id = ANY($3) OR $4)"
    return Written(
        await SUBMISSIONS.select(
            db,
            f"(t.written_by = $1 OR t.author_id = ANY($2) AND {drafts}) {_IN_ORDER}",
            *(user_id, ids, tenures, closed_too),
        ),
        await NOTICES.select(
            db, f"(t.written_by = $1 OR t.author_id = ANY($2)) {_IN_ORDER}", user_id, ids
        ),
        await MESSAGES.select(
            db,
            f"""t.id IN (
                SELECT id FROM direct_messages WHERE written_by = $1 UNION
                SELECT id FROM direct_messages WHERE cohort_id = ANY($5)
                    AND sender_id = ANY($2) AND (sender_tenure = ANY($3) OR $4)
            ) {_IN_ORDER}""",
            *(user_id, ids, tenures, closed_too, [seat.cohort_id for seat in seats]),
        ),
    )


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
