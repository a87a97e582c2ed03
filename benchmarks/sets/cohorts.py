"""Cohorts on their 100th day, in which everyone has submitted on each day."""

from benchmarks import data
from benchmarks.data import GROUPS, DataSet, images_sql, rows, sql_key, users_sql

SEATS = 30 * GROUPS
_DAYS = 100
_NOTICES = 8 * GROUPS


def _steps(scale: int) -> list[str]:
    seats, start = SEATS * scale, f"(date '{data.today()}' - {_DAYS - 1})"
    cohort = sql_key("Cohort", f"n % {GROUPS}")
    author, day = f"n % {seats}", f"n / {seats}"
    moment = f"{start} + {day} - interval '8 hours' + {author} * interval '1 second'"
    # A book takes ten days, and has two readers in its cohort.
    book = f"concat({author} / {2 * GROUPS}, '-', {day} / 10) number"
    return [
        *users_sql(seats),
        images_sql("Portrait", seats),
        images_sql("Page", seats * _DAYS),
        f"""INSERT INTO cohorts (id, name, start_date, end_date, access_code, created_at)
            SELECT {cohort}, '독서 모임 ' || n, {start}, {start} + 119, 1000 + n, {start}
            {rows(GROUPS)}""",
        f"""INSERT INTO cohort_questions (id, cohort_id, day, text)
            SELECT {sql_key("Question")}, {cohort}, {start} + n / {GROUPS},
                   '오늘 읽으며 떠오른 사람은?' {rows(120 * GROUPS)}""",
        f"""INSERT INTO cohort_participants (id, cohort_id, name, phone, role, tenure_id,
                account_id, claimed_at, photo_id, bio, interests, genres, created_at)
            SELECT {sql_key("Participant")}, {cohort}, '독자 ' || n, '010' || 10000000 + n,
                   CASE WHEN n < {GROUPS} THEN 'ADMIN' ELSE 'PARTICIPANT' END, {sql_key("Tenure")},
                   {sql_key("User")}, {start}, {sql_key("Portrait")}, '밤에 조금씩 읽어요.',
                   '{{산책,영화}}', '{{소설}}', {start} {rows(seats)}""",
        f"""INSERT INTO cohort_notices (id, cohort_id, position, author_id, tenure_id, written_by,
                title, content, links, created_at)
            SELECT {sql_key("CohortNotice")}, {cohort}, n / {GROUPS} + 1,
                   {sql_key("Participant", f"n % {GROUPS}")}, {sql_key("Tenure", f"n % {GROUPS}")},
                   {sql_key("User", f"n % {GROUPS}")}, '이번 주 안내 ' || n,
                   repeat('토요일 두 시에 도서관에서 만나요. ', 5), '{{}}',
                   {start} + n / {GROUPS} * 7 {rows(_NOTICES)}""",
        f"""INSERT INTO reading_submissions (id, cohort_id, author_id, tenure_id, written_by,
                status, day, book, book_key, photo_id, review, question, answer, created_at,
                submitted_at)
            SELECT {sql_key("ReadingSubmission")}, {cohort}, {sql_key("Participant", author)},
                   {sql_key("Tenure", author)}, {sql_key("User", author)}, 'APPROVED',
                   {start} + {day},
                   jsonb_build_object('title', '책 ' || number, 'author', '김작가',
                       'publisher', '모임출판', 'cover_url', 'https://example.com/' || number,
                       'description', repeat('오래 기억에 남는 이야기. ', 8)),
                   '책' || number || chr(10) || '김작가', {sql_key("Page")},
                   repeat('주인공의 선택을 오래 생각하게 되었다. ', 6) || n,
                   '오늘 읽으며 떠오른 사람은?', '오랜 친구가 떠올랐다.', {moment}, {moment}
            {rows(seats * _DAYS)}, {book}""",
    ]


COHORTS = DataSet("cohorts", _steps)
