import asyncio
from random import Random

from resolvers.cohorts.submissions import MOST_DRAFTS
from tests.cohorts.helpers import REVIEW, Club, day, ids, node, set_hour
from tests.support.files import upload_image


async def test_submitting_needs_a_photo_and_forty_characters(club):
    mina = await club.person()
    empty = await club.try_submit(mina, photoId=None, review=None)
    assert [error["field"][1] for error in empty.value["userErrors"]] == ["photoId", "review"]
    # Decomposed Hangul has three times the code points.
    for review in ("가" * 39, "가" * 10 + " " * 40 + "나", "\u1112\u1161\u11ab" * 39):
        assert (await club.try_submit(mina, review=review)).outcome == "TOO_SHORT"
    theirs = await upload_image(await club.person())
    assert (await club.try_submit(mina, photoId=theirs)).outcome == "NOT_FOUND"
    scripted = {"title": "x", "coverUrl": "javascript:alert(1)"}
    assert (await club.try_submit(mina, book=scripted)).outcome == "INVALID"
    assert await club.mine(mina, "drafts { totalCount }") == {"drafts": {"totalCount": 0}}

    id = await club.submit(mina, review="가" * 40, book={"title": "코스모쓰"})
    for change, outcome in (
        ({"photoId": None}, "REQUIRED"),
        ({"review": "짧다"}, "TOO_SHORT"),
        ({"status": "DRAFT"}, "WRONG_STATE"),
        ({"book": {"title": "코스모스"}}, "OK"),
    ):
        assert (
            await mina.attempt("updateReadingSubmission", submissionId=id, **change)
        ).outcome == outcome
    assert await club.mine(mina, "currentBook { title } submissions { nodes { review } }") == {
        "currentBook": {"title": "코스모스"},
        "submissions": {"nodes": [{"review": "가" * 40}]},
    }


async def test_one_a_day_within_the_dates(moim):
    set_hour(moim, 23.99)
    club = await Club.create(moim, 1, 2)
    mina = await club.person()

    async def submitted():
        return (await club.mine(mina, "hasSubmittedToday"))["hasSubmittedToday"]

    assert (await club.try_submit(mina)).outcome == "OUT_OF_RANGE"
    moim.clock.advance(minutes=1)
    race = await asyncio.gather(*(club.try_submit(mina) for _ in range(4)))
    assert sorted(one.outcome for one in race) == ["ALREADY_DONE"] * 3 + ["OK"]
    moim.clock.advance(hours=23, minutes=59)
    assert await submitted()
    moim.clock.advance(minutes=1)
    assert not await submitted()
    await mina.do("deleteReadingSubmission", submissionId=await club.submit(mina))
    assert not await submitted()
    last = await club.submit(mina)
    today = await club.read(mina, f'submissions(date: "{day(moim)}") {{ nodes {{ id }} }}')
    assert ids(today["submissions"]) == [last]
    moim.clock.advance(days=1)
    assert (await club.try_submit(mina)).outcome == "OUT_OF_RANGE"


async def test_a_draft_is_its_authors_alone_until_it_is_submitted(moim):
    club = await Club.create(
        moim, questions=[{"date": day(moim, n), "text": f"Q{n}"} for n in (0, 1)]
    )
    mina, joon = await club.people("민아", "준")
    admin = await club.person(role="ADMIN")
    stream = await club.watch(joon, "... on ReadingSubmitted { submission { id } }")
    draft = await club.submit(mina, status="DRAFT", review="", book={"title": "시집"}, answer="A0")
    await mina.do("deleteReadingSubmission", submissionId=await club.submit(mina, status="DRAFT"))
    for reader in (joon, admin, club.root):
        assert await node(reader, draft) == "NOT_FOUND"
        assert (await club.read(reader, "submissions { totalCount }"))["submissions"][
            "totalCount"
        ] == 0
    assert await club.mine(
        mina, "hasSubmittedToday currentBook { title } drafts { nodes { id } }"
    ) == {
        "hasSubmittedToday": False,
        "currentBook": None,
        "drafts": {"nodes": [{"id": draft}]},
    }

    moim.clock.advance(days=1)
    select, this = "submission { date question answer }", {"submissionId": draft}
    early = await mina.attempt("updateReadingSubmission", **this, status="APPROVED")
    assert early.outcome == "REQUIRED"
    kept = await mina.do("updateReadingSubmission", select, **this, review=REVIEW)
    assert kept["submission"]["question"] == "Q0"
    done = await mina.do("updateReadingSubmission", select, **this, status="APPROVED", answer="A1")
    assert done["submission"] == {"date": day(moim), "question": "Q1", "answer": "A1"}
    assert (await stream.next())["submission"] == {"id": draft}
    assert await club.mine(mina, "currentBook { title }") == {"currentBook": {"title": "시집"}}


async def test_drafts_are_limited(club):
    mina = await club.person()
    given = {"cohortId": club.id, "status": "DRAFT"}
    race = await asyncio.gather(
        *(mina.attempt("createReadingSubmission", **given) for _ in range(MOST_DRAFTS + 2))
    )
    assert [one.outcome for one in race].count("LIMIT_REACHED") == 2
    await club.submit(mina)


async def test_a_title_that_grows_when_folded_can_be_submitted(club):
    squares = [chr(code) for code in range(0x3300, 0x3358)]  # Each folds to up to six kana.
    title, author = ("".join(Random(seed).choices(squares, k=200)) for seed in (1, 2))
    book = {"title": title, "author": author}
    result = await club.try_submit(await club.person(), "book { title author }", book=book)
    assert result.value["submission"]["book"] == book
