"""A class of 30 from sign-in to stickers, over two server processes and a real job runner."""

import asyncio

import psutil
import pytest

from tests.support.database import empty_database
from tests.support.processes import commands
from tests.writings.helpers import (
    MONITOR,
    PREVIEW_REQUESTS,
    STUDENT_EVENTS,
    fetch,
    new_class,
    read,
    report,
    starter,
    write,
)

SIZE = 30


def has_korean_model(process):
    return any("kiwipiepy" in one.path for one in process.memory_maps())


@pytest.mark.timeout(300)
async def test_a_class_of_thirty(servers, tmp_path):
    database = await empty_database(servers.database_url)
    env = {"MOIM_DATABASE_URL": database, "MOIM_REDIS_URL": servers.redis_url}
    async with commands(tmp_path) as run:
        accounts = await run("user", "create", "윤미래", "Other teacher", env=env).records()
        pair = [run("serve", "--port", 0, "--no-jobs", env=env) for _ in range(2)]
        runner = run("jobs", env=env)
        first, second = [await server.endpoint() for server in pair]
        teacher, other_teacher = (first.client(account["token"]) for account in accounts)
        await play(teacher, other_teacher, [first, second])
        if hasattr(psutil.Process, "memory_maps"):
            loaded = [has_korean_model(psutil.Process(one.process.pid)) for one in (*pair, runner)]
            assert loaded == [False, False, True]


async def play(teacher, other_teacher, ends):
    team = await new_class(teacher, "NORMAL", shareWithClassmates=True)
    stranger = await (await new_class(other_teacher)).child("아이 00")
    names = [f"아이 {number:02}" for number in range(SIZE)]
    pins = [(await team.add(name))["pin"] for name in names]

    async def arrive(number):
        end = ends[number % 2]
        child = (await team.child(names[number], pins[number], by=end.visitor)).at(end)
        socket = await child.socket()
        child.events = await socket.subscribe(STUDENT_EVENTS, {"id": child.id})
        child.requests = await socket.subscribe(PREVIEW_REQUESTS, {"id": team.topic})
        child.draft = await write(child, f"<p>{number}번 얼음이 차가웠어요.</p>", team.topic)
        return child

    children = await asyncio.gather(*map(arrive, range(SIZE)))
    watched, classmate = children[1], children[2]

    monitor = await teacher.subscribe(MONITOR, id=team.topic)
    assert [entry["displayName"] for entry in await monitor.next()] == names
    await asyncio.gather(*(report(one, team.topic, 100 + n) for n, one in enumerate(children)))
    lengths = {}
    while len(lengths) < SIZE:
        lengths |= {entry["studentId"]: entry["contentLength"] for entry in await monitor.next()}
    assert lengths == {child.id: 100 + n for n, child in enumerate(children)}
    own = await classmate.subscribe(MONITOR, id=team.topic)
    assert [entry["studentId"] for entry in await own.next()] == [classmate.id]

    def ask(by, child):
        ids = {"topicId": team.topic, "studentId": child.id}
        return by.attempt("requestWritingPreview", "preview { content }", **ids)

    async def answer(child):
        request = await child.requests.next()
        await child.do("answerWritingPreview", topicId=team.topic, content=child.name, **request)

    for outsider in (other_teacher, stranger, classmate):
        assert (await ask(outsider, watched)).outcome in ("FORBIDDEN", "NOT_FOUND")
    for outsider in (teacher, other_teacher, stranger, classmate):
        assert (await fetch(outsider, watched.draft["id"])).codes == ["NOT_FOUND"]
    for outsider in (other_teacher, stranger):
        assert await (await outsider.subscribe(MONITOR, id=team.topic)).end() == "NOT_FOUND"
    previews = await asyncio.gather(*(ask(teacher, c) for c in children), *map(answer, children))
    assert [result.value["preview"]["content"] for result in previews[:SIZE]] == names

    async def hand_in(child):
        await child.do("publishWriting", writingId=child.draft["id"])
        events = {event["__typename"]: event for event in await child.events.take(3)}
        assert events["WritingAnalysed"]["writing"] == {"id": child.draft["id"]}
        assert events["WritingAnalysed"]["analysis"]["sensoryWords"] == ["차갑다"]
        assert events["StickerUnlocked"]["sticker"]["id"] == starter("Sticker", "sprout")

    await asyncio.gather(*map(hand_in, children))
    assert await read(teacher, team.id, "writings { totalCount } patterns { writingCount }") == {
        "writings": {"totalCount": SIZE},
        "patterns": {"writingCount": SIZE},
    }
    assert await read(classmate, watched.draft["id"], "authorName") == {"authorName": watched.name}
    assert (await fetch(stranger, watched.draft["id"])).codes == ["NOT_FOUND"]
