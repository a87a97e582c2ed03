import asyncio
from datetime import UTC, datetime
from xml.etree import ElementTree

from datasources.migrations import starter as shipped
from datasources.writings.language.exercises import Exercise
from tests.support.files import fetch_image, upload_image
from tests.writings.helpers import (
    STUDENT_EVENTS,
    fetch,
    new_class,
    read,
    save,
    starter,
    until_event,
    write,
)

EXERCISES = [
    {"kind": "MULTIPLE_CHOICE", "prompt": "?", "choices": ["a", "b"], "correctChoice": 1},
    {"kind": "SHORT_ANSWER", "prompt": "?", "acceptedAnswers": ["Ice cream"]},
    {"kind": "WRITING", "prompt": "?", "minWords": 4, "acceptedAnswers": ["cold"]},
]
RIGHT = [{"choice": 1}, {"text": " ICE  cream."}, {"text": "It was very cold"}]
WRONG = [{"choice": 0}, {"text": "icecream"}, {"text": "hot hot hot day"}]
ATTEMPT = "attempt { score passed completedLesson marks { score } } student { experience level }"
LESSON = {"title": "t", "description": "d", "level": 1, "category": "SENTENCE", "theory": "# t"}


def explained(exercises):
    return [one | {"explanation": "Because."} for one in exercises]


async def new_lesson(admin, **more):
    values = LESSON | {"exercises": explained(EXERCISES)} | more
    return (await admin.do("createLesson", "lesson { id }", **values))["lesson"]["id"]


async def stickers_of(child):
    found = await read(child, child.id, "stickerCount stickers { nodes { sticker { id } } }")
    assert found["stickerCount"] == len(found["stickers"]["nodes"])
    return {one["sticker"]["id"] for one in found["stickers"]["nodes"]}


async def test_republishing_or_repeating_earns_nothing_twice(team):
    child = await team.child("하린")
    stream = await child.subscribe(STUDENT_EVENTS, id=child.id)
    twins = [await write(child, "같은 글") for _ in range(3)]
    await asyncio.gather(*(child.do("publishWriting", writingId=one["id"]) for one in twins * 2))
    unlocked = await until_event(stream, "StickerUnlocked")
    assert unlocked["sticker"]["id"] == starter("Sticker", "sprout")
    for one in twins:
        await child.do("deleteWriting", writingId=one["id"])
    await write(child, "<b>같은</b> 글", publish=True)
    second = await write(child, "다른 글", publish=True)
    await child.do("unpublishWriting", writingId=second["id"])
    await save(child, second, content="고친 글")
    await child.do("publishWriting", writingId=second["id"])
    assert await read(child, child.id, "experience level writingCount stickerCount") == {
        "experience": 40,
        "level": 1,
        "writingCount": 2,
        "stickerCount": 1,
    }


async def test_a_streak_counts_days_in_seoul(moim):
    moim.clock.moment = datetime(2032, 2, 28, 14, 59, tzinfo=UTC)
    team = await new_class(await moim.user())
    child = await team.child("하린")

    async def streaks():
        return tuple((await read(child, child.id, "currentStreak longestStreak")).values())

    await team.child("하린")
    assert await streaks() == (1, 1)
    moim.clock.advance(minutes=2)
    await write(child)
    moim.clock.advance(days=1)
    assert await streaks() == (2, 2)
    await asyncio.gather(*(child.do("recordWritingAttendance") for _ in range(3)))
    assert (await streaks(), await stickers_of(child)) == ((3, 3), {starter("Sticker", "flame")})
    moim.clock.advance(days=2)
    assert await streaks() == (0, 3)
    await child.do("recordWritingAttendance")
    assert await streaks() == (1, 3)
    assert await read(team.teacher, child.id, "lastSignInAt lastWritingAt") == {
        "lastSignInAt": "2032-02-28T14:59:00.000Z",
        "lastWritingAt": "2032-02-28T15:01:00.000Z",
    }


async def test_the_server_marks_a_lesson_and_rewards_it_once(moim, team):
    admin, child = await moim.user(role="ADMIN"), await team.child("하린")
    heart = starter("Sticker", "heart")
    first = await new_lesson(admin, rewardExperience=100, rewardStickerIds=[heart])
    second = await new_lesson(admin, requiredLessonIds=[first])
    solutions = "solutions { correctChoice acceptedAnswers explanation }"

    async def submit(lesson, answers):
        return await child.attempt("submitLessonAttempt", ATTEMPT, lessonId=lesson, answers=answers)

    for lesson, answers, code in (
        (second, RIGHT, "WRONG_STATE"),
        (first, RIGHT[:2], "INVALID"),
        (first, RIGHT[::-1], "REQUIRED"),
        (first, [{"choice": 2}, *RIGHT[1:]], "OUT_OF_RANGE"),
    ):
        assert (await submit(lesson, answers)).outcome == code
    assert (await fetch(child, first, solutions)).denied == {"node.solutions": "FORBIDDEN"}
    failed = (await submit(first, WRONG)).value["attempt"]
    assert ([one["score"] for one in failed["marks"]], failed["passed"]) == ([0, 0, 25], False)
    assert (await read(child, first, solutions))["solutions"][0]["correctChoice"] == 1
    assert (await fetch(await team.child("시우"), first, solutions)).codes == ["FORBIDDEN"]

    results = [one.value for one in await asyncio.gather(*(submit(first, RIGHT) for _ in "abc"))]
    assert sorted(one["attempt"]["completedLesson"] for one in results) == [False, False, True]
    assert [one["student"] for one in results] == [{"experience": 100, "level": 2}] * 3
    assert await stickers_of(child) == {heart, starter("Sticker", "mountain")}
    assert await read(child, first, "completionCount averageScore viewerHasCompleted") == {
        "completionCount": 1,
        "averageScore": 8,
        "viewerHasCompleted": True,
    }
    assert (await submit(second, RIGHT)).outcome == "OK"
    done = await read(team.teacher, child.id, "completedLessons { totalCount }")
    assert done == {"completedLessons": {"totalCount": 2}}

    await admin.do("updateLesson", lessonId=first, exercises=explained(EXERCISES[:1]))
    assert (await fetch(child, first, solutions)).codes == ["FORBIDDEN"]
    await admin.do("updateLesson", lessonId=first, isActive=False)
    assert (await submit(first, RIGHT[:1])).outcome == "WRONG_STATE"
    listed = await child.query("{ lessons(first: 100, includeInactive: true) { nodes { id } } }")
    assert {first, second} & {one["id"] for one in listed["nodes"]} == {second}
    acts = await moim.database.fetch(
        "SELECT action FROM audit_log WHERE target_id = $1 ORDER BY number", first.split("_")[1]
    )
    assert [act[0] for act in acts] == ["LESSON_CREATED", "LESSON_UPDATED", "LESSON_UPDATED"]


async def test_required_lessons_form_no_cycle_and_exercises_fit_their_kind(moim):
    admin = await moim.user(role="ADMIN")
    a = await new_lesson(admin)
    b = await new_lesson(admin, requiredLessonIds=[a])
    c = await new_lesson(admin)

    async def require(lesson, other):
        return (
            await admin.attempt("updateLesson", lessonId=lesson, requiredLessonIds=[other])
        ).outcome

    assert [await require(a, a), await require(a, b)] == ["INVALID", "INVALID"]
    assert sorted(await asyncio.gather(require(a, c), require(c, b))) == ["INVALID", "OK"]
    for exercise, field in (
        (EXERCISES[0] | {"correctChoice": 2}, "correctChoice"),
        (EXERCISES[1] | {"acceptedAnswers": []}, "acceptedAnswers"),
        (EXERCISES[2] | {"minWords": None}, "minWords"),
    ):
        result = await admin.attempt("updateLesson", lessonId=a, exercises=explained([exercise]))
        assert result.value["userErrors"][0]["field"] == ["input", "exercises", "0", field]


async def test_only_the_server_grants_a_sticker_and_only_once(moim, team):
    admin, child = await moim.user(role="ADMIN"), await team.child("하린")
    lesson = await new_lesson(admin)
    values = {"name": "n", "description": "d", "category": "LEARNING", "rarity": "EPIC"}
    values["imageId"] = await upload_image(admin)
    bad = await admin.attempt("createSticker", condition={"kind": "LEVEL"}, **values)
    assert bad.outcome == "INVALID"
    condition = {"kind": "LESSON", "lessonId": lesson}
    made = await admin.do("createSticker", "sticker { id imageUrl }", condition=condition, **values)
    earned, star = made["sticker"]["id"], starter("Sticker", "star")
    await fetch_image(moim, made["sticker"]["imageUrl"])

    async def award(by, sticker):
        return (await by.attempt("awardSticker", studentId=child.id, stickerId=sticker)).outcome

    assert (await award(child, star), await award(team.teacher, earned)) == (
        "FORBIDDEN",
        "WRONG_STATE",
    )
    twice = await asyncio.gather(award(team.teacher, star), award(team.teacher, star))
    assert sorted(twice) == ["ALREADY_DONE", "OK"]
    await child.do("submitLessonAttempt", lessonId=lesson, answers=RIGHT)
    assert await stickers_of(child) == {star, earned}
    await admin.do("updateSticker", stickerId=earned, isActive=False)
    await (await team.child("시우")).do("submitLessonAttempt", lessonId=lesson, answers=RIGHT)
    assert await read(child, earned, "unlockCount condition { lesson { id } }") == {
        "unlockCount": 1,
        "condition": {"lesson": {"id": lesson}},
    }


async def test_the_starter_set_is_whole(moim):
    exercises = [Exercise(**one) for lesson in shipped.lessons() for one in lesson["exercises"]]
    assert [one.problem() for one in exercises] == [None] * 13
    someone = await moim.user()
    found = await someone.query("{ stickers(first: 12) { nodes { imageUrl } } }")
    for sticker in found["nodes"]:
        response = await moim.http.get(sticker["imageUrl"])
        assert response.headers["content-type"] == "image/svg+xml"
        assert ElementTree.fromstring(response.content).tag.endswith("svg")
    assert (await moim.http.get("/stickers/none.svg")).status_code == 404
    assert (await moim.visitor.send("{ lessons { totalCount } }")).codes == ["UNAUTHENTICATED"]
