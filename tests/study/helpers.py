from datetime import UTC, datetime

from core.ids import key_of
from resolvers.context import as_operator
from resolvers.memberships import ledger

CARD = "id state due dueDay lastReviewed lastReviewedDay intervalDays repetitions lapses suspended"
QUESTION = "id type prompt choices givenChoice correctChoice isCorrect item { key }"


def set_time(moim, moment):
    moim.clock.moment = datetime.fromisoformat(moment).astimezone(UTC)


async def learner(moim, name="Someone", *, member=False, **options):
    """A user whose token outlasts any move of the clock."""
    user = await moim.user(name, **options)
    user.key = key_of("User", user.id)
    sql = "UPDATE access_tokens SET expires_at = '2100-01-01' WHERE user_id = $1"
    await moim.database.fetch(sql, user.key)
    if member:
        await grant(user, 3_000)
    return user


async def grant(user, days):
    async with as_operator(user.endpoint.services) as ctx:
        await ledger.grant_days(ctx, user.key, days)


async def study(user, select):
    return (await user.query(f"{{ viewer {{ study {{ {select} }} }} }}"))["study"]


async def begin(user, level="N5", **more):
    started = await user.do("startStudySession", "studySession { id }", level=level, **more)
    user.session = started["studySession"]["id"]
    return user.session


async def queued(user, arguments="level: N5", first=20):
    found = await study(
        user, f"queue({arguments}) {{ entries(first: {first}) {{ item {{ key }} }} }}"
    )
    return [entry["item"]["key"] for entry in found["queue"]["entries"]]


async def try_review(user, key, grade="GOOD"):
    given = {"sessionId": user.session, "itemKey": key, "grade": grade}
    return await user.attempt("reviewCard", f"card {{ {CARD} }}", **given)


async def review(user, key, grade="GOOD"):
    result = await try_review(user, key, grade)
    assert result.outcome == "OK", result
    return result.value["card"]


async def study_one(user):
    """A session with one review in it."""
    await begin(user)
    return await review(user, (await queued(user, first=1))[0])


async def drift(admin, user, dry_run=True):
    select = "drift { part counter stored actual }"
    return (await admin.do("recomputeStudyStats", select, userId=user.id, dryRun=dry_run))["drift"]


async def make_quiz(user, **given):
    given = {"level": "N5", "questionCount": 3} | given
    select = f"quiz {{ id questions {{ {QUESTION} }} }}"
    return (await user.do("startQuiz", select, **given))["quiz"]


async def answer(user, question, right=True):
    """Looks the answer up in the database, as no client can."""
    sql = "SELECT answer FROM quiz_questions WHERE id = $1"
    ((index,),) = await user.endpoint.database.fetch(sql, key_of("QuizQuestion", question["id"]))
    select = f"question {{ {QUESTION} }} quiz {{ score answeredCount correctCount endedAt }}"
    choice = index if right else (index + 1) % 4
    return await user.do("answerQuizQuestion", select, questionId=question["id"], choice=choice)


async def make_share(user, type="STATS", **given):
    select = "share { id token url createdAt expiresAt }"
    return (await user.do("createShare", select, type=type, **given))["share"]


async def views(user, share):
    query = "query($token: String!) { share(token: $token) { viewCount } }"
    return (await user.query(query, token=share["token"]))["viewCount"]
