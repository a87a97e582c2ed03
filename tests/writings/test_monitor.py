import asyncio

from tests.support.database import dump
from tests.writings.helpers import MONITOR, PREVIEW_REQUESTS, new_class, report

PREVIEW = "preview { title content wordCount }"


def brief(entries):
    return [(one["displayName"], one["contentLength"], one["isActive"]) for one in entries]


async def test_the_owner_gets_everyone_then_changes_and_a_student_only_themselves(moim, team):
    ana, ben = await team.child("Ana"), await team.child("Ben")
    before = await dump(moim.database)
    await report(ana, team.topic, 10)
    own = await ben.subscribe(MONITOR, id=team.topic)
    whole = await team.teacher.subscribe(MONITOR, id=team.topic)
    assert brief(await whole.next()) == [("Ana", 10, True), ("Ben", 0, False)]
    assert brief(await own.next()) == [("Ben", 0, False)]

    await report(ana, team.topic, 20)
    assert brief(await whole.next()) == [("Ana", 20, True)]
    moim.clock.advance(seconds=29)
    await report(ben, team.topic, 5)
    assert brief(await whole.next()) == brief(await own.next()) == [("Ben", 5, True)]
    moim.clock.advance(seconds=1)
    assert brief(await whole.next()) == [("Ana", 20, False)]
    await ben.do("leaveWritingTopic", topicId=team.topic)
    assert brief(await whole.next()) == brief(await own.next()) == [("Ben", 5, False)]
    assert sorted((await dump(moim.database)).splitlines()) == sorted(before.splitlines())

    await team.update(isActive=False)
    assert await own.end() == "FORBIDDEN"


async def test_classes_that_share_their_reads_keep_their_own_students(moim):
    teams = [await new_class(await moim.user()) for _ in range(4)]
    children = [await team.child(f"Child {n}") for n, team in enumerate(teams)]
    monitors = [await team.teacher.subscribe(MONITOR, id=team.topic) for team in teams]
    for monitor in monitors:
        await monitor.next()
    for length in (1, 2, 3):  # The first is sent at once, and the others on a beat.
        pairs = zip(children, teams, strict=True)
        await asyncio.gather(*(report(child, team.topic, length) for child, team in pairs))
        for n, monitor in enumerate(monitors):
            assert brief(await monitor.next()) == [(f"Child {n}", length, True)]


async def test_speed_is_never_negative_and_ten_are_kept(moim, team):
    child = await team.child("Ana")
    stream = await team.teacher.subscribe(MONITOR, id=team.topic)
    await stream.next()
    speeds = []
    for seconds, length in ((0, 100), (5, 110), (5, 50), (10, 75), (0, 76), *[(5, 76)] * 7):
        moim.clock.advance(seconds=seconds)
        await report(child, team.topic, length)
        (entry,) = await stream.next()
        speeds.append(entry["currentSpeed"])
    assert speeds == [0, 120, 0, 150, 60] + [0] * 7
    assert [one["speed"] for one in entry["speedHistory"]] == speeds[-10:]
    negative = {"topicId": team.topic, "contentLength": -1, "wordCount": 0}
    assert (await child.attempt("reportWritingProgress", **negative)).outcome == "OUT_OF_RANGE"


async def test_a_preview_goes_between_two_people_on_two_workers_and_is_not_stored(start):
    moim, second = await start(), await start()
    team, other = await new_class(await moim.user()), await new_class(await moim.user())
    ana, ben = (await team.child("Ana")).at(second), (await team.child("Ben")).at(second)
    for_ana, for_ben = [await one.subscribe(PREVIEW_REQUESTS, id=team.topic) for one in (ana, ben)]

    def ask(by, student, topic=team.topic, **more):
        ids = {"topicId": topic, "studentId": student.id}
        return asyncio.create_task(by.attempt("requestWritingPreview", PREVIEW, **ids, **more))

    async def answer(by, request, content="<p>unsaved words<script>x()</script></p>"):
        ids = {"topicId": team.topic, "requestId": request["requestId"]}
        return (await by.attempt("answerWritingPreview", content=content, **ids)).outcome

    assert (await ask(ben, ana)).outcome == "FORBIDDEN"
    assert (await ask(other.teacher, ana)).outcome == "NOT_FOUND"
    assert (await ask(other.teacher, ana, other.topic)).outcome == "NOT_FOUND"

    asking = ask(team.teacher, ana, key="not-even-for-a-retry")
    request = await for_ana.next()
    assert [await answer(one, request) for one in (ben, team.teacher)] == ["EXPIRED", "FORBIDDEN"]
    assert [await answer(ana, request) for _ in range(2)] == ["OK", "EXPIRED"]
    preview = (await asking).value["preview"]
    assert preview == {"title": None, "content": "<p>unsaved words</p>", "wordCount": 2}
    assert "unsaved" not in await dump(moim.database)
    store = moim.services.store
    assert await store.client.keys(f"{store.prefix}preview*") == []

    asking = ask(team.teacher, ben)
    late = await for_ben.next()
    assert late != request
    moim.clock.advance(seconds=10)
    assert ((await asking).outcome, await answer(ben, late)) == ("EXPIRED", "EXPIRED")

    asking = ask(team.teacher, ana)
    request = await for_ana.next()
    await team.teacher.do("signOut")
    await answer(ana, request)
    assert (await asking).outcome == "UNAUTHENTICATED"
