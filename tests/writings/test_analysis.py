import asyncio

from datasources.writings.language import korean
from tests.support.processes import until
from tests.writings.helpers import STUDENT_EVENTS, new_class, read, save, until_event, write

ANALYSIS = "analysis { analyser score textHash sensoryWords spellingErrors { original } }"
PATTERNS = """patterns {
    writingCount averageScore trend contentHash computedAt points { score }
    frequentWords { word count } repeatedErrors { original correction count }
}"""
FINDINGS = {
    "sensory": 9,
    "emotion": 1.26,
    "dialogue": -1,
    "onomatopoeia": 0.5,
    "sensory_words": ["cold\x00"],
    "emotion_words": [],
    "dialogue_lines": [],
    "onomatopoeia_words": [],
    "suggestions": ["More!"],
    "spelling_errors": [
        {"original": word, "correction": "x", "reason": "y"} for word in ("colde", "○○", "absent")
    ],
}


async def analysis(client, writing):
    return (await read(client, writing["id"], ANALYSIS))["analysis"]


async def test_analysis_follows_a_save_and_only_a_changed_text(moim, team):
    child = await team.child("하린")
    stream = await child.subscribe(STUDENT_EVENTS, id=child.id)
    draft = await write(child, "<p>얼음이 차가웠어요.</p>")
    assert await analysis(child, draft) is None
    assert await moim.run_queued() == ["analyse-writing"]
    first = await stream.next()
    assert first["analysis"] == {
        "score": 8,
        "textHash": draft["textHash"],
        "sensoryWords": ["차갑다"],
    }

    draft = await save(child, draft, title="새 제목", content="<h1>얼음이  <b>차가웠어요.</b></h1>")
    assert await moim.run_queued() == []
    assert (await analysis(child, draft))["analyser"] == "offline"

    draft = await save(
        child, await save(child, draft, content="국이 맵다."), content="국이 뜨겁다."
    )
    assert await analysis(child, draft) is None
    await moim.run_queued()
    await child.do("publishWriting", writingId=draft["id"])
    second, after = await stream.take(2)
    assert second["analysis"]["sensoryWords"] == ["뜨겁다"]
    assert after["__typename"] == "WritingPublished"


async def test_a_result_that_arrives_late_never_attaches_to_newer_text(start, assistant):
    moim = await start(**assistant.settings)
    writer = await moim.user()
    assistant.reply = lambda data: FINDINGS | {"sensory_words": [data["text"]]}
    assistant.gate.clear()
    draft = await write(writer, "old")
    slow = asyncio.create_task(moim.run_queued())
    await until(lambda: assistant.chats)
    draft = await save(writer, draft, content="new")
    await moim.database.fetch("DELETE FROM pgqueuer")
    assistant.gate.set()
    await slow
    assert await analysis(writer, draft) is None
    key = draft["id"].split("_")[1]
    assert await moim.database.fetch("SELECT FROM writing_analyses WHERE id = $1", key) == []


async def test_no_job_takes_a_teams_lock_before_the_korean_model_is_loaded(moim, monkeypatch):
    """Loading stops the whole process, so it must not happen beside a job that holds one."""
    writer, loads = await moim.user(), []
    await moim.run_queued()
    monkeypatch.setattr(korean, "kiwi", lambda: loads.append(True))
    await write(writer, "Only English.")
    await moim.run_queued()
    assert loads


async def test_the_model_gets_no_names_and_its_answer_is_checked(start, assistant):
    moim = await start(**assistant.settings, writing_daily_analyses=1)
    team = await new_class(await moim.user("Daniel Reed"))
    await team.add("박시우")
    child = await team.child("Mia Lopez")
    stream = await child.subscribe(STUDENT_EVENTS, id=child.id)
    text = "<p>Mia and Mr Reed were colde. 시우도.</p>"

    async def analysed():
        writing = await write(child, text, title="Mia")
        await moim.run_queued()
        await until_event(stream, "WritingAnalysed")
        return await analysis(child, writing)

    assistant.reply = "not JSON"
    assert (await analysed())["analyser"] == "offline"
    assistant.reply = FINDINGS
    found = await analysed()
    assert assistant.data == {"text": "○○ and Mr ○○ were colde. ○○도."}
    assert (found["analyser"], found["score"], found["sensoryWords"]) == (
        "text-model",
        58,
        ["cold"],
    )
    assert found["spellingErrors"] == [{"original": "colde"}]
    assert (await analysed())["analyser"] == "offline"
    assert len(assistant.chats) == 2


async def test_patterns_cover_what_the_reader_may_read_and_are_cached(moim, team):
    child, classmate = await team.child("하린"), await team.child("시우")
    for author, text, publish in (
        (child, "강아지를 좋와해요.", True),
        (child, "강아지가 멍멍 짖었다. 부드러운 강아지를 좋와해요.", True),
        (child, "비밀 비밀 비밀 비밀", False),
        (classmate, "강아지와 고양이", True),
    ):
        last = await write(author, text, team.topic, publish=publish)
        moim.clock.advance(minutes=1)
    await moim.run_queued()

    async def patterns(client, id):
        return (await read(client, id, PATTERNS))["patterns"]

    own, shown = await patterns(child, child.id), await patterns(team.teacher, child.id)
    assert (own["writingCount"], own["frequentWords"][0]) == (3, {"word": "비밀", "count": 4})
    assert [point["score"] for point in shown["points"]] == [7, 30]
    assert (shown["trend"], shown["averageScore"]) == ("IMPROVING", 18.5)
    assert shown["repeatedErrors"] == [
        {"original": "좋와해요", "correction": "좋아해요", "count": 2}
    ]
    whole = await patterns(team.teacher, team.id)
    assert whole["frequentWords"][0] == {"word": "강아지", "count": 4}
    assert "비밀" not in str([shown, whole])

    moim.clock.advance(minutes=1)
    assert await patterns(team.teacher, team.id) == whole
    await classmate.do("unpublishWriting", writingId=last["id"])
    fresh = await patterns(team.teacher, team.id)
    assert (fresh["writingCount"], fresh["contentHash"]) == (2, shown["contentHash"])
