"""The one definition of who and what counts. Statistics and matching read nothing else."""

from typing import NamedTuple
from uuid import UUID

from datasources.cohorts.tables import COHORTS

REGULAR = """
    {seat}.role = 'PARTICIPANT' AND {seat}.removed_at IS NULL AND NOT EXISTS (
        SELECT FROM users u WHERE u.id = {seat}.account_id AND u.role = 'SUPER_ADMIN')
"""
REGULARS = f"(SELECT r.* FROM cohort_participants r WHERE {REGULAR.format(seat='r')})"
# The cohort is the seat's, so that Postgres goes from seats to submissions by one index.
COUNTED = f"""(
    SELECT who.cohort_id, a.id, a.author_id, a.day, a.submitted_at, a.book_key, a.review, a.answer
    FROM reading_submissions a JOIN {REGULARS} who ON who.id = a.author_id
    WHERE a.status = 'APPROVED')
"""
# The same submissions, tallied seat by seat. Sorting a whole cohort's at once would outgrow memory.
BOOKS_BY_READER = f"""(
    SELECT who.cohort_id, read.* FROM {REGULARS} who CROSS JOIN LATERAL (
        SELECT book_key, count(*), min(day) AS first_day, max(day) AS last_day,
            min(submitted_at) AS first_at, (array_agg(id ORDER BY submitted_at, id))[1] AS first_id
        FROM reading_submissions
        WHERE author_id = who.id AND status = 'APPROVED' AND book_key IS NOT NULL GROUP BY book_key
    ) read)
"""


class Scope(NamedTuple):
    """One cohort or all of them, as a range of ids: one statement serves both."""

    low: UUID
    high: UUID

    @classmethod
    def of(cls, cohort_id: UUID) -> "Scope":
        return cls(cohort_id, cohort_id)

    @property
    def cohort_id(self) -> UUID | None:
        return self.low if self.low == self.high else None


EVERY_COHORT = Scope(UUID(int=0), UUID(int=2**128 - 1))
SCOPE_KEYS = {"low": "uuid", "high": "uuid"}
IN_SCOPE = "BETWEEN k.low AND k.high"


def in_scope(rows: str, name: str) -> str:
    """A FROM and WHERE clause: `rows` called `name`, each with its cohort `c`.

    Postgres cannot tell how narrow a range is, and would read the whole table for each scope.
    OFFSET 0 makes it go cohort by cohort, through the index.
    """
    return f"""{COHORTS.source} c CROSS JOIN LATERAL (
        SELECT * FROM {rows} own WHERE own.cohort_id = c.id OFFSET 0
    ) {name} WHERE c.id {IN_SCOPE}"""
