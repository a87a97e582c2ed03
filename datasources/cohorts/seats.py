"""Statements about cohorts, their questions and their seats."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from uuid import UUID, uuid4

from datasources.batches import row_for, rows_for, value_for
from datasources.cohorts.rosters import RosterRow
from datasources.cohorts.tables import COHORTS, QUESTIONS, SEATS, Participant
from datasources.database import Session, fetch_value
from datasources.reads import Relation

# A seat has two ways in, so suspending either user closes both.
HELD_BY_USER = """
    {seat}.removed_at IS NULL AND ({seat}.guest_id = k.user_id OR {seat}.account_id = k.user_id)
    AND NOT EXISTS (SELECT FROM users u
        WHERE u.id IN ({seat}.guest_id, {seat}.account_id) AND u.status = 'SUSPENDED')
"""

held = row_for(
    {"cohort_id": "uuid", "user_id": "uuid"},
    f"""SELECT {SEATS.columns} FROM cohort_participants t
        WHERE t.cohort_id = k.cohort_id AND {HELD_BY_USER.format(seat="t")}""",
    SEATS,
)

questions = rows_for(
    {"cohort_id": "uuid"},
    f"""SELECT {QUESTIONS.columns} FROM cohort_questions t JOIN cohorts c ON c.id = t.cohort_id
        WHERE c.id = k.cohort_id AND t.day BETWEEN c.start_date AND c.end_date""",
    QUESTIONS,
)

question_on: Relation[tuple[UUID, date], str | None] = value_for(
    {"cohort_id": "uuid", "day": "date"},
    """SELECT t.text FROM cohort_questions t JOIN cohorts c ON c.id = t.cohort_id
       WHERE c.id = k.cohort_id AND t.day = k.day AND k.day BETWEEN c.start_date AND c.end_date""",
)


async def set_questions(db: Session, cohort_id: UUID, texts: Mapping[date, str | None]) -> None:
    await db.fetch(
        """
        WITH given AS (SELECT * FROM unnest($2::date[], $3::text[]) g(day, text)), cleared AS (
            DELETE FROM cohort_questions
            WHERE cohort_id = $1 AND day IN (SELECT day FROM given WHERE text IS NULL)
        )
        INSERT INTO cohort_questions (id, cohort_id, day, text)
        SELECT gen_random_uuid(), $1, day, text FROM given WHERE text IS NOT NULL
        ON CONFLICT (cohort_id, day) DO UPDATE SET text = excluded.text
        """,
        *(cohort_id, list(texts), list(texts.values())),
    )


async def codes_in_use(db: Session, but: UUID | None) -> dict[str, date]:
    """The last day of the last cohort that has each code."""
    sql = f"""SELECT access_code, max(end_date) FROM {COHORTS.source} t
        WHERE id IS DISTINCT FROM $1 GROUP BY 1"""
    return dict(await db.fetch(sql, but))


async def by_code(db: Session, code: str, phone: str) -> Participant | None:
    """A code opens the cohort that has it and ends last."""
    clause = f"""t.phone = $2 AND t.removed_at IS NULL AND t.cohort_id = (
        SELECT id FROM {COHORTS.source} c WHERE access_code = $1
        ORDER BY end_date DESC, id LIMIT 1)"""
    return next(iter(await SEATS.select(db, clause, code, phone)), None)


async def by_invitation(db: Session, digest: bytes, now: datetime) -> Participant | None:
    clause = "t.invitation_digest = $1 AND t.invitation_expires_at > $2 AND t.removed_at IS NULL"
    return next(iter(await SEATS.select(db, clause, digest, now)), None)


async def by_phones(db: Session, cohort_id: UUID, phones: Sequence[str]) -> dict[str, Participant]:
    clause = "t.cohort_id = $1 AND t.phone = ANY($2) AND t.removed_at IS NULL"
    return {str(seat.phone): seat for seat in await SEATS.select(db, clause, cohort_id, phones)}


async def of_user(db: Session, user_id: UUID) -> list[Participant]:
    """Removed seats too."""
    clause = "(t.guest_id = $1 OR t.account_id = $1) ORDER BY t.cohort_id, t.created_at"
    return await SEATS.select(db, clause, user_id)


async def names(db: Session, cohort_id: UUID) -> list[str]:
    sql = "SELECT coalesce(array_agg(name), '{}') FROM cohort_participants WHERE cohort_id = $1"
    return list(await fetch_value(db, sql, cohort_id))


async def save_roster(
    db: Session, cohort_id: UUID, people: Sequence[RosterRow], now: datetime
) -> None:
    """Adds each new phone, and gives each known one its name and role."""
    rows = [(uuid4(), uuid4(), person.name, person.phone, person.role) for person in people]
    await db.fetch(
        """
        INSERT INTO cohort_participants AS t
            (id, tenure_id, name, phone, role, cohort_id, created_at, interests, genres)
        SELECT g.*, $1, $2, '{}', '{}'
        FROM unnest($3::uuid[], $4::uuid[], $5::text[], $6::text[], $7::text[]) g
        ON CONFLICT (cohort_id, phone) WHERE removed_at IS NULL DO UPDATE
        SET name = excluded.name, role = excluded.role,
            invitation_digest = CASE WHEN excluded.role = 'ADMIN' THEN t.invitation_digest END
        """,
        *(cohort_id, now, *zip(*rows, strict=True)),
    )


async def vacate(db: Session, ids: Sequence[UUID]) -> None:
    """Revokes the seats' tokens, unlinks them, and starts a new tenure for each."""
    await db.fetch(
        """
        WITH revoked AS (
            DELETE FROM access_tokens
            WHERE user_id IN (SELECT guest_id FROM cohort_participants WHERE id = ANY($1))
        )
        UPDATE cohort_participants
        SET tenure_id = gen_random_uuid(), guest_id = NULL, account_id = NULL, pin_hash = NULL,
            claimed_at = NULL, invitation_digest = NULL, invitation_expires_at = NULL
        WHERE id = ANY($1)
        """,
        ids,
    )
