"""Who reaches what, and that lists cost the same at any length."""

import asyncio

import orjson

from tests.admin.helpers import export, tables_holding
from tests.study.helpers import (
    answer,
    begin,
    learner,
    make_quiz,
    make_share,
    queued,
    review,
    study,
    study_one,
)
from tests.support.database import until_waiting
from tests.support.files import upload_table

ITEM = "item { key meanings viewerCard { id } viewerQuizStats { attempts } }"
LISTS = [
    f"cards {{ totalCount nodes {{ {ITEM} previews {{ due }} reviews {{ nodes {{ grade }} }} }} }}",
    f"reviews {{ totalCount nodes {{ card {{ {ITEM} }} }} }}",
    "sessions { totalCount nodes { reviews { totalCount } queue { newCount entries { state } } } }",
    f"queue {{ dueCount newCount entries {{ {ITEM} previews {{ due }} }} }}",
    f"quizzes(first: 10) {{ totalCount nodes {{ questions {{ {ITEM} }} }} }}",
    f"weakestItems {{ totalCount nodes {{ {ITEM} }} }}",
    f"quizItemStats {{ totalCount nodes {{ {ITEM} }} }}",
]


async def test_only_the_owner_changes_and_admins_read_cards_and_stats(moim):
    owner = await learner(moim)
    card, quiz, share = await study_one(owner), await make_quiz(owner), await make_share(owner)
    entry = (await study(owner, "reviews { nodes { id } }"))["reviews"]["nodes"][0]
    question = quiz["questions"][0]["id"]
    ids = [card["id"], entry["id"], owner.session, share["id"], quiz["id"], question]
    changes = {
        "reviewCard": {"sessionId": owner.session, "itemKey": "あそこ", "grade": "GOOD"},
        "undoCardReview": {"sessionId": owner.session},
        "answerQuizQuestion": {"questionId": question, "choice": 0},
        "finishQuiz": {"quizId": quiz["id"]},
        "finishStudySession": {"sessionId": owner.session},
    }
    read = """query($ids: [ID!]!, $id: ID!, $token: String!) { nodes(ids: $ids) { id }
        learner(userId: $id) { cards { totalCount } summary { learning } quizzes { totalCount }
                               weakestItems { totalCount } quizItemStats { totalCount } }
        share(token: $token) { viewCount token url content { type } } }"""
    everything = [*(f"nodes.{n}" for n in range(6)), "learner", "share"]
    private = ["nodes.4", "nodes.5", "share.token", "share.url", "share.content"]
    private += [f"learner.{name}" for name in ("quizzes", "weakestItems", "quizItemStats")]
    for client, paths, code in (
        (moim.visitor, everything, "UNAUTHENTICATED"),
        (await learner(moim, member=True), everything, "NOT_FOUND"),
        (await moim.user(role="MODERATOR"), everything, "NOT_FOUND"),
        (await moim.user(role="ADMIN"), private, "FORBIDDEN"),
        (await moim.user(role="SUPER_ADMIN"), private, "FORBIDDEN"),
        (owner, [], "OK"),
    ):
        result = await client.send(read, {"ids": ids, "id": owner.id, "token": share["token"]})
        assert result.denied == dict.fromkeys(paths, code)
        if paths is not everything:
            assert result["data"]["learner"]["summary"] == {"learning": 1}
        for mutation, given in changes.items():
            assert (await client.attempt(mutation, **given)).outcome == code, mutation


async def test_admin_acts_need_an_admin_and_are_audited(moim):
    owner, admin = await learner(moim), await learner(moim, role="ADMIN")
    moderator = await moim.user(role="MODERATOR")
    own, share = await make_share(owner), await make_share(owner)
    await owner.do("deleteShare", shareId=own["id"])
    assert (await moderator.attempt("deleteShare", shareId=share["id"])).outcome == "NOT_FOUND"
    await admin.do("deleteShare", shareId=share["id"], reason="Reported")
    file = await upload_table(admin, "word,meaning,level\nかんさきろく,an audit trail,N1")
    for mutation, given in {
        "recomputeStudyStats": {"userId": owner.id},
        "clearQuizItemStats": {"olderThanDays": 36_500},
        "importWords": {"fileId": file},
    }.items():
        for client, code in ((owner, "FORBIDDEN"), (moderator, "FORBIDDEN"), (admin, "OK")):
            assert (await client.attempt(mutation, **given)).outcome == code
    sql = "SELECT action FROM audit_log WHERE actor_id = ANY($1) ORDER BY number"
    assert [action for (action,) in await moim.database.fetch(sql, [owner.key, admin.key])] == [
        "SHARE_DELETED",
        "STUDY_STATS_RECOMPUTED",
        "QUIZ_STATS_CLEARED",
        "WORDS_IMPORTED",
    ]


async def test_statements_do_not_grow_with_rows(moim):
    user = await learner(moim, member=True)

    async def counts(rounds):
        for _ in range(rounds):
            await study_one(user)
            await answer(user, (await make_quiz(user))["questions"][0], right=False)
            await make_share(user)
        queries = [f"{{ viewer {{ study {{ {select} }} }} }}" for select in LISTS]
        queries.append("{ viewer { shares { totalCount nodes { url content { type } } } } }")
        queries.append(f"{{ studyItems(first: {rounds}) {{ nodes {{ viewerCard {{ id }} }} }} }}")
        return [await moim.statements(user.query(query)) for query in queries]

    assert await counts(1) == await counts(5)


async def test_export_and_erasure_cover_the_area(moim):
    user, other = await learner(moim), await learner(moim)
    for one in (user, other):
        await answer(one, (await make_quiz(one, questionCount=1))["questions"][0])
    moim.clock.advance(days=91)
    await moim.run_scheduled("archive-quizzes")
    for one in (user, other):
        await begin(one)
        await review(one, (await queued(one))[0])
        await answer(one, (await make_quiz(one, questionCount=2))["questions"][0])
        one.share = await make_share(one)
    exported, theirs = [(await export(one))[0]["study"] for one in (user, other)]
    assert all(exported.values())
    assert exported["cards"][0]["item_key"] == "あさって"
    (unanswered,) = [one for one in exported["quiz_questions"] if one["given_choice"] is None]
    assert (unanswered["answer"], unanswered.get("item_key")) == (None, None)
    assert other.share["token"].encode() not in orjson.dumps(exported)

    store = moim.services.store
    assert await store.client.keys(f"{store.prefix}study:*:{user.key.hex}")
    await user.do("deleteAccount", userId=user.id)
    assert (await export(other))[0]["study"] == theirs
    assert not await store.client.keys(f"{store.prefix}study:*:{user.key.hex}")
    left = await tables_holding(moim, str(user.key))
    assert not [name for name in left if name.startswith(("card", "quiz", "study", "shares"))]
    assert (await moim.http.get(user.share["url"])).status_code == 404


async def test_requests_in_flight_leave_nothing_on_a_deleted_account(moim):
    user = await learner(moim)

    async with moim.database.transaction() as blocker:
        # Stops the deletion at its last statement, with the area already erased.
        await blocker.fetch("SELECT FROM users WHERE id = $1 FOR NO KEY UPDATE", user.key)
        tasks = [asyncio.create_task(user.attempt("deleteAccount", userId=user.id))]
        await until_waiting(moim.database, tasks)
        racing = [
            user.attempt("createShare", type="STATS"),
            user.attempt("startStudySession", level="N5"),
            user.attempt("startQuiz", level="N5", questionCount=1),
            user.attempt("setCardSuspended", itemKey="あさって", suspended=True),
            user.attempt("updateStudySettings", newCardsPerDay=5),
        ]
        tasks += map(asyncio.create_task, racing)
        await until_waiting(moim.database, tasks)
    outcomes = [result.outcome for result in await asyncio.gather(*tasks)]
    assert outcomes == ["OK", *["UNAUTHENTICATED"] * len(racing)]
