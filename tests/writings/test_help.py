"""Hints and pictures."""

import asyncio

from tests.support.files import fetch_image
from tests.writings.helpers import STUDENT_EVENTS, new_class, new_topic, read, until_event, write

HINT = "hint { status hints model }"
PICTURE = "image { url } picture { model prompt generatedAt } pictureRequest { status }"


async def test_without_a_service_hints_come_from_the_topic_and_the_analysis(moim):
    writer = await moim.user()
    topic = await new_topic(writer, keywords=["snow", "mitten"], examplePrompts=["Who?", "Where?"])
    id = (await write(writer, "The snow was cold and white.", topic))["id"]
    await moim.run_queued()
    first = (await writer.do("requestWritingHint", HINT, writingId=id))["hint"]
    assert (first["status"], first["model"]) == ("READY", None)
    assert first["hints"] == [
        "Who?",
        "How did you feel just then? Put the feeling into words.",
        "Could you use the word 'mitten'?",
    ]
    await writer.do("requestWritingHint", writingId=id, question="And now?")
    history = (await read(writer, id, "hints { nodes { question hints } }"))["hints"]["nodes"]
    assert [(one["question"], one["hints"][0]) for one in history] == [
        (None, "Who?"),
        ("And now?", "Where?"),
    ]
    assert (await writer.attempt("requestWritingPicture", writingId=id)).outcome == "UNAVAILABLE"


async def test_hints_from_the_model_are_kept_and_counted(start, assistant):
    quotas = {"writing_daily_hints": 2, "writing_team_quotas": 2, "writing_daily_analyses": 0}
    moim = await start(**assistant.settings, **quotas)
    team = await new_class(await moim.user())
    children = [await team.child(name) for name in ("Mia", "Noah", "Ava")]
    child, ids = children[0], [(await write(one, "Noah ran."))["id"] for one in children]
    stream = await child.subscribe(STUDENT_EVENTS, id=child.id)

    async def ask(number, **more):
        return await children[number].attempt(
            "requestWritingHint", HINT, writingId=ids[number], **more
        )

    async def answered():
        await moim.run_queued()
        return (await until_event(stream, "WritingHintFinished"))["hint"]

    assistant.status = 500
    await ask(0)
    fallback = await answered()
    assert (fallback["status"], fallback["model"], len(fallback["hints"])) == ("READY", None, 2)

    assistant.status, assistant.reply = 200, {"hints": ["Why?", " ", "b", "c", "d"]}
    for _ in range(2):
        asked = await ask(0, question="I am Mia", key="one-request-sent-twice")
        assert asked.value["hint"]["status"] == "PENDING"
    assert await answered() == {
        "status": "READY",
        "hints": ["Why?", "b", "c"],
        "model": "text-model",
    }
    assert assistant.data == {"topic": "", "text": "○○ ran.", "question": "I am ○○"}

    for number, allowed in enumerate((1, 2, 0)):
        outcomes = [one.outcome for one in await asyncio.gather(*(ask(number) for _ in range(4)))]
        assert sorted(outcomes) == ["OK"] * allowed + ["QUOTA_EXCEEDED"] * (4 - allowed)
    moim.clock.advance(days=1)
    assert (await ask(2)).outcome == "OK"


async def test_a_picture_is_stored_with_its_prompt_and_a_failure_keeps_the_last(start, assistant):
    moim = await start(**assistant.settings, writing_daily_pictures=2, writing_daily_analyses=0)
    team = await new_class(await moim.user())
    child = await team.child("Mia")
    id = (await write(child, 'Mia flew. "Up"', team.topic, publish=True))["id"]
    stream = await child.subscribe(STUDENT_EVENTS, id=child.id)

    async def drawn():
        for _ in range(2):  # A second request while the first waits is the same one.
            await child.do("requestWritingPicture", writingId=id)
        await moim.run_queued()
        return (await until_event(stream, "WritingPictureFinished"))["picture"]["status"]

    assert await drawn() == "READY"
    first = await read(child, id, PICTURE)
    assert assistant.prompts == [first["picture"]["prompt"]]
    assert assistant.prompts[0].endswith('\n"○○ flew. \\"Up\\""')
    assert (first["picture"]["model"], first["pictureRequest"]) == ("image-model", None)
    shown = await read(team.teacher, id, "image { url }")
    assert (await fetch_image(moim, shown["image"]["url"])).size == (64, 64)

    good, assistant.picture = assistant.picture, b"not a picture"
    assert await drawn() == "FAILED"
    assert await read(child, id, PICTURE) == first | {"pictureRequest": {"status": "FAILED"}}
    assistant.picture = good
    assert await drawn() == "READY"
    await moim.run_scheduled("sweep-files")
    assert (await moim.http.get(first["image"]["url"])).status_code == 404
    await fetch_image(moim, (await read(child, id, PICTURE))["image"]["url"])
    assert (await child.attempt("requestWritingPicture", writingId=id)).outcome == "QUOTA_EXCEEDED"
