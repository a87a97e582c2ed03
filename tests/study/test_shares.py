import asyncio
import re
from collections import Counter
from datetime import datetime, timedelta

from tests.study.helpers import answer, learner, make_quiz, make_share, review, study_one, views

CONTENT = """query($token: String!) { shared(token: $token) { displayName snapshot {
    ... on StatsSnapshot { summary { activity { reviews } } streak { current }
                           heatmap { activeDays } }
    ... on QuizSnapshot { result { score } recent { score } quizCount accuracy }
    ... on ProgressSnapshot { levels { learning } } } } }"""


async def open_share(client, token):
    return await client.run("study", "OpenShare", token=token)


async def test_tokens_and_expiry_follow_the_type(moim):
    user = await learner(moim)
    for type, (default, most) in {
        "STATS": (30, 90),
        "QUIZ": (7, 30),
        "PROGRESS": (90, 365),
    }.items():
        for asked, days in ((None, default), (most, most), (1, 1)):
            made = await user.run("study", "CreateShare", type=type, expiresInDays=asked)
            share = made.value["share"]
            assert datetime.fromisoformat(share["expiresAt"]) == moim.clock.now() + timedelta(days)
        prefix, random, time = share["token"].split("-")
        assert (prefix, int(time, 36)) == (type.lower(), moim.clock.millis())
        assert re.fullmatch("[A-Za-z0-9]+", random)
        assert 62 ** len(random) >= 2**128
        assert (await open_share(moim.visitor, share["token"])).value["type"] == type
        for asked in (most + 1, 0, -1, 2**31 - 1):
            made = await user.run("study", "CreateShare", type=type, expiresInDays=asked)
            error = {"code": "OUT_OF_RANGE", "field": ["input", "expiresInDays"]}
            assert made.value == {"share": None, "userErrors": [error]}
    assert (await user.attempt("createShare", type="STATS", maxViews=0)).outcome == "OUT_OF_RANGE"
    assert (await moim.visitor.attempt("createShare", type="STATS")).outcome == "UNAUTHENTICATED"


async def test_a_snapshot_never_changes_and_names_nobody_unasked(moim):
    user, stranger = await learner(moim, "민아"), await learner(moim, "mina@example.com")
    await study_one(user)
    quizzes = [await make_quiz(user, questionCount=1) for _ in range(3)]
    await answer(user, quizzes[0]["questions"][0])
    await answer(user, quizzes[1]["questions"][0], right=False)
    shares = [await make_share(user, type) for type in ("STATS", "QUIZ", "PROGRESS")]
    shares.append(await make_share(user, "QUIZ", quizId=quizzes[0]["id"], showName=False))
    shares.append(await make_share(stranger))
    for client, type, quiz, code in (
        (user, "QUIZ", quizzes[2], "WRONG_STATE"),
        (user, "STATS", quizzes[0], "INVALID"),
        (stranger, "QUIZ", quizzes[0], "NOT_FOUND"),
    ):
        assert (await client.attempt("createShare", type=type, quizId=quiz["id"])).outcome == code
    await review(user, "あそこ")
    await answer(user, quizzes[2]["questions"][0])
    moim.clock.advance(days=5)
    opened = [await moim.visitor.query(CONTENT, token=share["token"]) for share in shares]
    assert [one["displayName"] for one in opened] == ["민아"] * 3 + [None] * 2
    stats, latest, progress, named, _ = (one["snapshot"] for one in opened)
    assert stats == {
        "summary": {"activity": {"reviews": 1}},
        "streak": {"current": 1},
        "heatmap": {"activeDays": 1},
    }
    recent = [{"score": 0}, {"score": 100}]
    assert latest == {"result": recent[0], "recent": recent, "quizCount": 2, "accuracy": 0.5}
    assert named == latest | {"result": recent[1]}
    assert [level["learning"] for level in progress["levels"]] == [1] + [0] * 9
    stored = await moim.database.fetch("SELECT snapshot FROM shares WHERE user_id = $1", user.key)
    assert not re.search("[0-9a-f]{12}|@", str(stored))


async def test_views_are_exact_and_count_once_for_each_request(moim):
    user = await learner(moim)
    first, second = [await make_share(user, maxViews=5) for _ in range(2)]
    query = """query($a: String!, $b: String!) {
        a: shared(token: $a) { type } again: shared(token: $a) { type }
        b: shared(token: $b) { type }
    }"""
    orders = [(first, second), (second, first)] * 8
    results = await asyncio.gather(
        *(moim.visitor.send(query, {"a": a["token"], "b": b["token"]}) for a, b in orders)
    )
    opened = Counter()
    for (a, b), result in zip(orders, results, strict=True):
        assert set(result.codes) <= {"NOT_FOUND"}
        assert result["data"]["a"] == result["data"]["again"]
        opened.update({a["id"]: bool(result["data"]["a"]), b["id"]: bool(result["data"]["b"])})
    assert list(opened.values()) == [5, 5]
    listed = await user.query("{ viewer { shares { nodes { viewCount canOpen } } } }")
    assert listed["shares"]["nodes"] == [{"viewCount": 5, "canOpen": False}] * 2


async def test_dead_tokens_look_alike(moim):
    user = await learner(moim)
    expired = await make_share(user, expiresInDays=1)
    used, deleted = await make_share(user, maxViews=1), await make_share(user)
    moim.clock.advance(days=1, seconds=-1)
    for share in (expired, used, deleted):
        assert (await open_share(moim.visitor, share["token"])).codes == []
    moim.clock.advance(seconds=1)
    await user.do("deleteShare", shareId=deleted["id"])
    answers = set()
    for token in ("stats-a1-b2", "nonsense", *(one["token"] for one in (expired, used, deleted))):
        result = await open_share(moim.visitor, token)
        assert result.codes == ["NOT_FOUND"]
        pages = [
            await moim.http.request(method, f"/share/{token}{path}")
            for method, path in (("GET", ""), ("POST", ""), ("GET", "/preview.png"))
        ]
        answers.add((str(result), *((page.status_code, page.text) for page in pages)))
    assert len(answers) == 1
    assert pages[0].status_code == 404
    assert (await open_share(moim.visitor, "stats-\x00-a")).codes == ["NOT_FOUND"]
    assert await views(user, expired) == 1


async def test_a_share_is_pruned_30_days_after_it_expires(moim):
    user = await learner(moim)
    shares = [await make_share(user, expiresInDays=days) for days in (1, 2, 90)]
    moim.clock.advance(days=31, seconds=1)
    await moim.run_scheduled("prune-shares")
    left = (await user.query("{ viewer { shares { nodes { id } } } }"))["shares"]["nodes"]
    assert {one["id"] for one in left} == {one["id"] for one in shares[1:]}


async def test_opening_is_limited_by_address_and_never_cached(moim):
    user = await learner(moim)
    share = await make_share(user)
    query = f'{{ shared(token: "{share["token"]}") {{ type }} }}'
    response = await moim.http.get("/graphql", params={"query": query})
    assert response.headers["cache-control"] == "no-store"
    results = await asyncio.gather(*(user.send(query) for _ in range(62)))
    assert Counter(code for result in results for code in result.codes) == {"RATE_LIMITED": 3}
    assert await views(user, share) == 60
    pages = await asyncio.gather(*(moim.http.get("/share/guess") for _ in range(61)))
    assert Counter(page.status_code for page in pages) == {404: 60, 429: 1}
    assert (await moim.http.get(share["url"])).headers["retry-after"] == "60"
    moim.clock.advance(minutes=1)
    assert (await moim.http.get(share["url"])).status_code == 200
