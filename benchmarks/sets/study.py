"""Learners who have studied every day for a year. A tenth of their cards are due."""

from benchmarks import data
from benchmarks.data import DataSet, Step, users_sql

LEARNERS = 30
CARDS = 1_000


def _steps(scale: int) -> list[Step]:
    cards, today = CARDS * scale, f"date '{data.today()}'"
    return [
        ("import", "jlpt"),
        *users_sql(LEARNERS),
        f"""INSERT INTO study_sessions
                (id, user_id, number, level, day, card_limit, review_count, started_at, ends_at)
            SELECT id, id, 1, 'N5', {today} - 1, {cards}, {cards}, now(), now() FROM users""",
        # Each learner has just opened another session.
        f"""INSERT INTO study_sessions
                (id, user_id, number, level, day, card_limit, review_count, started_at, ends_at)
            SELECT md5(id::text)::uuid, id, 2, 'N5', {today}, 100, 0, now(), {today} + 2
            FROM users""",
        f"""INSERT INTO cards (id, user_id, item_id, level, kind, stability, difficulty,
                last_reviewed, due, repetitions, lapses, suspended, created_at)
            SELECT gen_random_uuid(), u.id, i.id, level, i.kind, 30, 5, {today} - 1 - n % 365,
                   {today} + CASE WHEN n % 10 = 0 THEN 0 ELSE 1 + n % 60 END, 1, 0, FALSE, now()
            FROM users u, (
                SELECT *, row_number() OVER (ORDER BY level DESC, kind DESC, position)::int n
                FROM study_items) i
            WHERE n <= {cards}""",
        """INSERT INTO card_reviews (id, user_id, number, card_id, session_id, grade,
                state_before, interval_days, before, day, reviewed_at)
            SELECT id, user_id, row_number() OVER (PARTITION BY user_id), id, user_id, 'GOOD',
                   'NEW', due - last_reviewed, '{}', last_reviewed, last_reviewed FROM cards""",
        "ANALYZE",
        ("study", "recompute"),
    ]


STUDY = DataSet("study", _steps)
