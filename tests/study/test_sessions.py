import asyncio
from collections import Counter
from uuid import uuid4

from datasources.accounts.tables import USERS
from resolvers.accounts import tokens
from resolvers.context import as_operator
from tests.study.helpers import begin, grant, learner, queued, review, set_time, study, try_review

ALLOWANCE = "{ viewer { studyAllowance { limit used canStart resetsAt } } }"


async def try_start(user):
    return (await user.run("study", "StartStudySession", level="N5")).outcome


async def allowance(user):
    return tuple((await user.query(ALLOWANCE))["studyAllowance"].values())


async def test_the_daily_limit_follows_membership_and_midnight_in_seoul(moim):
    set_time(moim, "2027-05-10T23:59+09:00")
    user = await learner(moim)
    assert await allowance(user) == (1, 0, True, "2027-05-10T15:00:00.000Z")
    await user.do("finishStudySession", sessionId=await begin(user))
    assert await try_start(user) == "MEMBERSHIP_REQUIRED"
    assert await allowance(user) == (1, 1, False, "2027-05-10T15:00:00.000Z")
    moim.clock.advance(minutes=2)
    assert await allowance(user) == (1, 0, True, "2027-05-11T15:00:00.000Z")
    assert [await try_start(user), await try_start(user)] == ["OK", "MEMBERSHIP_REQUIRED"]
    await grant(user, 1)
    assert [await try_start(user), await try_start(user)] == ["OK", "OK"]
    assert (await allowance(user))[:3] == (None, 3, True)
    moim.clock.advance(days=2)
    assert [await try_start(user), await try_start(user)] == ["OK", "MEMBERSHIP_REQUIRED"]


async def test_guests_get_no_session_and_a_weak_sign_in_reaches_nothing(moim):
    assert await try_start(moim.visitor) == "UNAUTHENTICATED"
    assert (await allowance(moim.visitor))[:3] == (0, 0, False)
    member = await learner(moim, member=True)
    session = await begin(member)
    async with as_operator(moim.services) as ctx:
        user = await ctx.reads.one(USERS.by_id, member.key)
        weak = moim.client((await tokens.issue(ctx, user, scope_id=uuid4())).token)
    assert await try_start(weak) == "MEMBERSHIP_REQUIRED"
    assert (await allowance(weak))[:3] == (0, 0, False)
    assert (await weak.attempt("finishStudySession", sessionId=session)).outcome == "NOT_FOUND"
    assert (await weak.attempt("createShare", type="STATS")).outcome == "FORBIDDEN"
    assert (await weak.attempt("startQuiz", level="N5")).outcome == "FORBIDDEN"
    own = await weak.send("{ viewer { study { newCardsPerDay } shares { totalCount } } }")
    assert own.codes == ["FORBIDDEN"] * 2


async def test_twenty_simultaneous_starts_give_one_session(moim):
    user = await learner(moim)
    outcomes = await asyncio.gather(*(try_start(user) for _ in range(20)))
    assert Counter(outcomes) == {"OK": 1, "MEMBERSHIP_REQUIRED": 19}
    assert await study(user, "sessions { totalCount }") == {"sessions": {"totalCount": 1}}


async def test_a_session_is_bounded_in_cards_and_time_and_can_be_resumed(start):
    moim = await start(study_session_cards=3, study_session_minutes=30)
    user = await learner(moim, member=True)
    resume = "currentSession { id reviewCount queue { newCount entries { item { key } } } }"
    keys = await queued(user)
    await begin(user)
    await review(user, keys[0])
    assert (await study(user, resume))["currentSession"] == {
        "id": user.session,
        "reviewCount": 1,
        "queue": {"newCount": 2, "entries": [{"item": {"key": key}} for key in keys[1:3]]},
    }
    results = await asyncio.gather(*(try_review(user, key) for key in keys[1:9]))
    assert Counter(result.outcome for result in results) == {"OK": 2, "LIMIT_REACHED": 6}

    replaced = user.session
    await begin(user)
    assert (await user.attempt("undoCardReview", sessionId=replaced)).outcome == "EXPIRED"
    moim.clock.advance(minutes=29, seconds=59)
    await review(user, keys[10])
    moim.clock.advance(seconds=1)
    assert (await try_review(user, keys[11])).outcome == "EXPIRED"
    assert await study(user, resume) == {"currentSession": None}


async def test_the_daily_number_of_new_cards_is_exact_and_an_empty_queue_uses_no_session(moim):
    user = await learner(moim)
    keys = await queued(user, first=8)
    await user.do("updateStudySettings", newCardsPerDay=0)
    assert await try_start(user) == "WRONG_STATE"
    await user.do("updateStudySettings", newCardsPerDay=2)
    await begin(user)
    results = await asyncio.gather(*(try_review(user, key) for key in keys))
    assert Counter(result.outcome for result in results) == {"OK": 2, "LIMIT_REACHED": 6}
