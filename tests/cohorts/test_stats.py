import base64
import csv
import io
import random

from openpyxl import load_workbook

from core.ids import key_of
from tests.cohorts.helpers import REVIEW, Club, day, set_hour

TALLY = "book { title } submissionCount readerCount firstDate lastDate"
STATISTICS = [
    """cohortCount participantCount claimedCount activeCount submissionCount possibleCount
       submissionRate submittedTodayCount todayRate bookCount""",
    "dailyActivity(days: 4) { date submissionCount participantCount rate }",
    "submissionsByHour { hour submissionCount }",
    "reviewLengths { shortest longest average median buckets { least most submissionCount } }",
    f"topBooks(first: 2) {{ {TALLY} }}",
    f"books {{ totalCount nodes {{ {TALLY} }} }}",
    "board { totalCount nodes { participant { name } cells(days: 4) { date submitted } } }",
    "participants { totalCount nodes { name } }",
    "participantTallies { nodes { participant { name } submissionCount rate lastDate } }",
    "notSubmitted { totalCount nodes { name } }",
    "bookListFile { content }",
]
EVERYTHING = " ".join(STATISTICS)


def rows(listed):
    return [tuple(one.values()) for one in listed]


async def stats(club, select=EVERYTHING):
    return (await club.read(club.root, f"stats {{ {select} }}"))["stats"]


async def test_the_figures_of_a_small_cohort(moim):
    set_hour(moim, 0.5)
    club = await Club.create(moim)
    first, second = day(moim), day(moim, 1)
    empty = await stats(club)
    assert (empty["submissionRate"], empty["reviewLengths"]["median"]) == (None, None)
    a, b, gone = await club.people("가", "나", "라")
    await club.add("다")
    for who in (a, gone):
        await club.submit(who, review="가" * 40, book={"title": "The Cosmos"})
    await club.root.do("removeParticipant", participantId=gone.seat)
    moim.clock.advance(hours=47)
    await club.submit(a, review="가" * 100, book={"title": "=1+1", "author": "@x"})
    await club.submit(b, review="가" * 1000, book={"title": "thecosmos"})

    found = await stats(club)
    assert list(found.values())[:10] == [1, 3, 2, 2, 3, 6, 0.5, 2, 2 / 3, 2]
    assert rows(found["dailyActivity"]) == [(first, 1, 3, 1 / 3), (second, 2, 3, 2 / 3)]
    assert [one for one in rows(found["submissionsByHour"]) if one[1]] == [(0, 1), (23, 2)]
    *lengths, buckets = found["reviewLengths"].values()
    assert lengths == [40, 1000, 380, 100]
    assert rows(buckets) == [
        (0, 99, 1),
        (100, 199, 1),
        (200, 499, 0),
        (500, 999, 0),
        (1000, None, 1),
    ]
    assert (
        rows(found["topBooks"])
        == rows(found["books"]["nodes"])
        == [
            ({"title": "The Cosmos"}, 2, 2, first, second),
            ({"title": "=1+1"}, 1, 1, second, second),
        ]
    )
    board = [[cell["submitted"] for cell in row["cells"]] for row in found["board"]["nodes"]]
    assert board == [[True, True], [False, True], [False, False]]
    assert rows(found["participantTallies"]["nodes"]) == [
        ({"name": "가"}, 2, 1, second),
        ({"name": "나"}, 1, 0.5, second),
        ({"name": "다"}, 0, 0, None),
    ]
    assert rows(found["participants"]["nodes"]) == [("가",), ("나",), ("다",)]
    for date, expected in ((second, ["다"]), (first, ["나", "다"]), (day(moim, -2), [])):
        late = await stats(club, f'notSubmitted(date: "{date}") {{ nodes {{ name }} }}')
        assert [one["name"] for one in late["notSubmitted"]["nodes"]] == expected
    for field, select, expected in (
        ("books", "book { title }", "=1+1"),
        ("participantTallies", "participant { name }", "나"),
    ):
        page = await stats(club, f"{field}(first: 1) {{ pageInfo {{ endCursor }} }}")
        cursor = page[field]["pageInfo"]["endCursor"]
        page = await stats(club, f'{field}(first: 1, after: "{cursor}") {{ nodes {{ {select} }} }}')
        assert expected in str(page)

    text = found["bookListFile"]["content"]
    assert text.startswith("\ufeff")
    assert list(csv.reader(io.StringIO(text)))[2] == ["'=1+1", "'@x", "", "1", "1", second, second]
    file = (await stats(club, "bookListFile(format: XLSX) { filename content }"))["bookListFile"]
    assert file["filename"] == f"books-{second}.xlsx"
    sheet = load_workbook(io.BytesIO(base64.b64decode(file["content"]))).active
    assert [(sheet[at].value, sheet[at].data_type) for at in ("A3", "D2")] == [
        ("=1+1", "s"),
        (2, "n"),
    ]


async def test_admins_ghosts_super_admins_and_drafts_change_nothing(moim):
    draw = random.Random(11)

    def work():
        text = " ".join(draw.choices(["우주", "편지", "바다", "가족"], k=draw.randint(1, 90)))
        return {"review": REVIEW + text, "answer": text, "book": {"title": draw.choice("ABCDE")}}

    async def snapshot(club):
        pair = "{ participants { id } reason }"
        return await club.root.send(
            f"""query($id: ID!) {{
            cohort(id: $id) {{ stats {{ ...All }} library {{ outcome eligibleCount }} }}
            allCohortStats {{ ...All }}
            previewDailyMatch(cohortId: $id) {{ outcome similar {pair} opposite {pair} }}
        }} fragment All on CohortStats {{ {EVERYTHING} }}""",
            {"id": club.id},
        )

    outcomes = set()
    for size in (3, 6):
        club = await Club.create(moim)
        people = await club.people(*map(str, range(size)))
        for _ in range(2):
            for who in draw.sample(people, size - 1):
                await club.submit(who, **work())
            before = await snapshot(club)
            assert "errors" not in before
            outcomes.add(before["data"]["previewDailyMatch"]["outcome"])
            for kind in draw.sample(["ADMIN", "GHOST", "SUPER_ADMIN", "DRAFT"], 4):
                if kind == "DRAFT":
                    await club.submit(draw.choice(people), status="DRAFT", **work())
                elif kind == "SUPER_ADMIN":
                    await club.submit(await club.link(await moim.user(role=kind), "0"), **work())
                else:
                    await club.submit(await club.person("0", kind), **work())
            assert (await snapshot(club))["data"] == before["data"]
            moim.clock.advance(days=1)
            set_hour(moim, draw.randrange(24))
    assert outcomes == {"TOO_FEW_PEOPLE", "MATCHED"}


async def fill(moim, root, count):
    """Cohorts of 20, in which 15 submitted yesterday. Gives their ids."""
    made = await moim.database.fetch(
        """
        WITH c AS (
            INSERT INTO cohorts SELECT gen_random_uuid(), 'bulk', $2::date - 1, $2, 'none', now()
            FROM generate_series(1, $1) RETURNING id
        ), p AS (
            INSERT INTO cohort_participants
                (id, cohort_id, name, role, tenure_id, interests, genres, created_at)
            SELECT gen_random_uuid(), c.id, n::text, 'PARTICIPANT',
                gen_random_uuid(), '{}', '{}', now()
            FROM c, generate_series(1, 20) n RETURNING *
        ), s AS (
            INSERT INTO reading_submissions (id, cohort_id, author_id, tenure_id, written_by,
                status, day, book, book_key, review, created_at, submitted_at)
            SELECT gen_random_uuid(), cohort_id, id, tenure_id, $3, 'APPROVED', $2::date - 1,
                jsonb_build_object('title', name), name, 'review', now(), now()
            FROM p WHERE name::int <= 15
        )
        SELECT id FROM c
        """,
        *(count, moim.clock.today(), key_of("User", root.id)),
    )
    await moim.database.fetch("ANALYZE cohorts, cohort_participants, reading_submissions")
    return [row[0] for row in made]


async def test_each_statistic_takes_as_many_statements_at_a_hundred_times_the_size(start):
    moim = await start(max_cost=10**7, statement_timeout_ms=60_000)
    moim.clock.advance(days=1_000)  # Past the cohorts of other tests.
    root = await moim.user(role="SUPER_ADMIN")

    async def counts():
        each = f'cohorts(first: 10, runningOn: "{day(moim)}") {{ nodes {{ stats {{ %s }} }} }}'
        return [
            await moim.statements(root.query(f"{{ {shape % statistic} }}"))
            for statistic in STATISTICS
            for shape in (each, "allCohortStats { %s }")
        ]

    made = await fill(moim, root, 5)
    try:
        small = await counts()
        made += await fill(moim, root, 495)
        assert await counts() == small
        assert max(small) <= 7
        found = await root.query(f"{{ allCohortStats {{ {STATISTICS[1]} }} }}")
        assert rows(found["dailyActivity"])[2] == (day(moim, -1), 7_500, 10_000, 0.75)
    finally:
        await moim.database.fetch("DELETE FROM cohorts WHERE id = ANY($1)", made)
