"""What matching reads."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple
from uuid import UUID

from datasources.batches import row_for, value_for
from datasources.cohorts.counting import COUNTED, REGULARS
from datasources.cohorts.tables import COHORTS, MATCHES, Cohort, DailyMatch
from datasources.database import Session
from datasources.reads import Relation

RECENT_SUBMISSIONS = 3

_DAY = {"cohort_id": "uuid", "day": "date"}

on_day: Relation[tuple[UUID, date], DailyMatch | None] = row_for(
    _DAY,
    f"""SELECT {MATCHES.columns} FROM daily_matches t
        WHERE t.cohort_id = k.cohort_id AND t.day = k.day""",
    MATCHES,
)

eligible: Relation[tuple[UUID, date], list[UUID]] = value_for(
    _DAY,
    f"""SELECT coalesce(array_agg(DISTINCT s.author_id), '{{}}') FROM {COUNTED} s
        WHERE s.cohort_id = k.cohort_id AND s.day <= k.day""",
)


class Candidate(NamedTuple):
    id: UUID
    genres: Sequence[str]
    interests: Sequence[str]
    reviews: Sequence[str]
    answers: Sequence[str]


async def candidates(db: Session, ids: Sequence[UUID], day: date) -> list[Candidate]:
    rows = await db.fetch(
        f"""
        SELECT p.id, p.genres, p.interests, array_agg(s.review ORDER BY s.day DESC),
            array_remove(array_agg(s.answer ORDER BY s.day DESC), NULL)
        FROM {REGULARS} p CROSS JOIN LATERAL (
            SELECT s.day, s.review, s.answer FROM {COUNTED} s
            WHERE s.author_id = p.id AND s.day <= $2 ORDER BY s.day DESC LIMIT {RECENT_SUBMISSIONS}
        ) s
        WHERE p.id = ANY($1) GROUP BY 1, 2, 3 ORDER BY 1
        """,
        *(ids, day),
    )
    return [Candidate(*row) for row in rows]


async def before(db: Session, cohort_id: UUID, day: date) -> list[DailyMatch]:
    return await MATCHES.select(
        db, "t.cohort_id = $1 AND t.day < $2 ORDER BY t.day", cohort_id, day
    )


async def unmatched(db: Session, day: date) -> list[Cohort]:
    clause = """$1 BETWEEN t.start_date AND t.end_date
        AND NOT EXISTS (SELECT FROM daily_matches m WHERE m.cohort_id = t.id AND m.day = $1)"""
    return await COHORTS.select(db, clause, day)


async def unannounced(db: Session, day: date) -> list[DailyMatch]:
    return await MATCHES.select(db, "NOT t.announced AND t.day <= $1 ORDER BY t.day", day)
