"""Each statistic is one statement, for any number of scopes."""

from datetime import date
from typing import Any

from datasources.batches import row_for, rows_for
from datasources.cohorts.counting import (
    BOOKS_BY_READER,
    COUNTED,
    IN_SCOPE,
    REGULAR,
    REGULARS,
    SCOPE_KEYS,
    in_scope,
)
from datasources.cohorts.listings import BY_NAME
from datasources.cohorts.tables import COHORTS, SEATS
from datasources.listing import Listing
from datasources.nesting import opaque
from datasources.table import Row, Table

LENGTH_BOUNDS = (0, 100, 200, 500, 1_000)

_SUBMISSIONS = in_scope(COUNTED, "s")
_PEOPLE = in_scope(REGULARS, "p")
_LISTED = f"t.cohort_id {IN_SCOPE} AND {REGULAR.format(seat='t')}"

overview = row_for(
    SCOPE_KEYS | {"today": "date"},
    f"""
    SELECT (SELECT count(*) FROM {COHORTS.source} c WHERE c.id {IN_SCOPE}) AS cohorts,
        people.*, work.*
    FROM (
        SELECT count(*) AS participants, count(p.claimed_at) AS claimed,
            count(*) FILTER (WHERE k.today BETWEEN c.start_date AND c.end_date) AS due_today,
            coalesce(sum(greatest(0, least(k.today, c.end_date) - c.start_date + 1)), 0) AS possible
        FROM {_PEOPLE}
    ) people, (
        SELECT count(*) AS submissions, count(DISTINCT s.author_id) AS active,
            count(*) FILTER (WHERE s.day = k.today) AS today, count(DISTINCT s.book_key) AS books
        FROM {_SUBMISSIONS}
    ) work
    """,
)

daily = rows_for(
    SCOPE_KEYS | {"last": "date", "days": "int"},
    f"""
    WITH sizes AS MATERIALIZED (
        SELECT c.start_date, c.end_date, count(*) AS size FROM {_PEOPLE} GROUP BY 1, 2
    ), done AS (
        SELECT s.day, count(*) FROM {_SUBMISSIONS}
        AND s.day > k.last - k.days AND s.day <= k.last GROUP BY 1
    )
    SELECT d.day, coalesce(done.count, 0) AS submissions, (
        SELECT coalesce(sum(size), 0)::int FROM sizes WHERE d.day BETWEEN start_date AND end_date
    ) AS participants
    FROM (SELECT k.last - back AS day FROM generate_series(0, k.days - 1) back) d
    LEFT JOIN done USING (day)
    """,
)

hours = rows_for(
    SCOPE_KEYS | {"zone": "text"},
    f"""SELECT extract(hour FROM s.submitted_at AT TIME ZONE k.zone)::int AS hour, count(*)
        FROM {_SUBMISSIONS} GROUP BY 1""",
)

_BUCKETS = ", ".join(
    f"count(*) FILTER (WHERE width_bucket(size, ARRAY{list(LENGTH_BOUNDS)}) = {number})"
    for number in range(1, len(LENGTH_BOUNDS) + 1)
)
review_lengths = row_for(
    SCOPE_KEYS,
    f"""SELECT min(size) AS shortest, max(size) AS longest, avg(size)::float AS average,
            percentile_cont(0.5) WITHIN GROUP (ORDER BY size) AS median, ARRAY[{_BUCKETS}] AS counts
        FROM (SELECT length(s.review) AS size FROM {_SUBMISSIONS} OFFSET 0) sizes""",
)

tallies = row_for(
    {"author_id": "uuid"},
    f"SELECT count(*), max(s.day) AS last FROM {COUNTED} s WHERE s.author_id = k.author_id",
)

board_cells = rows_for(
    {"author_id": "uuid", "last": "date", "days": "int"},
    f"""SELECT s.day, s.id FROM {COUNTED} s
        WHERE s.author_id = k.author_id AND s.day > k.last - k.days AND s.day <= k.last""",
)

# The index gives names in order only for a cohort that is named, and not for a range of one.
_ONE_OR_ALL = ["k.low = k.high AND t.cohort_id = k.low", "k.low <> k.high"]
_IN_ORDER = f"{opaque(f't.cohort_id {IN_SCOPE}')} AND {REGULAR.format(seat='t')}"

PEOPLE = Listing(
    "regulars", SEATS, keys=SCOPE_KEYS, where=_IN_ORDER, branches=_ONE_OR_ALL, order=BY_NAME
)

PEOPLE_BY_COUNT = Listing(
    "regulars-by-count",
    SEATS,
    keys=SCOPE_KEYS,
    join=f", LATERAL (SELECT count(*) FROM {COUNTED} s WHERE s.author_id = t.id) done",
    where=_LISTED,
    order={"-done.count": "bigint", **BY_NAME},
)

NOT_SUBMITTED = Listing(
    "not-submitted",
    SEATS,
    keys=SCOPE_KEYS | {"day": "date"},
    join="JOIN cohorts c ON c.id = t.cohort_id",
    where=f"""
        {_IN_ORDER} AND {opaque("k.day BETWEEN c.start_date AND c.end_date")}
        AND NOT EXISTS (SELECT FROM {COUNTED} s WHERE s.author_id = t.id AND s.day = k.day)
    """,
    branches=_ONE_OR_ALL,
    order=BY_NAME,
)


class BookTally(Row):
    book: dict[str, Any]
    book_key: str
    submission_count: int
    reader_count: int
    first_day: date
    last_day: date


# A book is large, so it is fetched for the rows of a page only, and never sorted.
_TALLIES = Table(
    BookTally,
    name=f"""(
        SELECT *, (SELECT book FROM reading_submissions WHERE id = first_id) AS book FROM (
            SELECT md5(book_key)::uuid AS id, book_key, sum(count)::bigint AS submission_count,
                (array_agg(first_id ORDER BY first_at, first_id))[1] AS first_id,
                count(*) AS reader_count, min(first_day) AS first_day, max(last_day) AS last_day
            FROM {in_scope(BOOKS_BY_READER, "b")} GROUP BY book_key) tallies
    )""",
)
BOOKS = Listing(
    "cohort-books",
    _TALLIES,
    keys=SCOPE_KEYS,
    where="TRUE",
    # A whole key could make a cursor longer than `after` accepts.
    order={"-t.submission_count": "bigint", "left(t.book_key, 60)": "text", "t.id": "uuid"},
)
