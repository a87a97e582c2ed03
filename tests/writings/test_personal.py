"""Reports, export and deletion."""

import json

from tests.admin.helpers import export, read_report, report, tables_holding
from tests.writings.helpers import new_class, new_topic, read, sees, starter, write


async def test_what_can_be_read_can_be_reported_and_taken_down(moim, team):
    await team.update(shareWithClassmates=True)
    author, classmate = await team.child("하린"), await team.child("시우")
    moderator = await moim.user(role="MODERATOR")
    draft = (await write(author, topic=team.topic))["id"]
    refused = await classmate.attempt("createReport", targetId=draft, reason="SPAM")
    assert refused.outcome == "NOT_FOUND"
    id = (await write(author, "<p>못된 말</p>", team.topic, publish=True, title="제목"))["id"]
    added = await author.do("addWritingComment", "comment { id }", writingId=id, body="못된 댓글")
    comment = added["comment"]["id"]
    assert not await sees(moderator, id)
    for target, text in (
        (comment, "못된 댓글"),
        (id, "제목\n\n못된 말"),
        (team.topic, "겨울\n겨울 이야기"),
    ):
        filed = await report(classmate, target)
        assert await read_report(moderator, filed, "snapshot { text }") == {
            "snapshot": {"text": text}
        }
        await moderator.do("resolveReport", reportId=filed, removeContent=True)
    assert not await sees(team.teacher, id)
    assert await read(author, id, "status content commentCount topic { title }") == {
        "status": "DRAFT",
        "content": "<p>못된 말</p>",
        "commentCount": 0,
        "topic": {"title": "Removed"},
    }
    assert (await author.attempt("publishWriting", writingId=id)).outcome == "WRONG_STATE"


async def test_an_export_holds_ones_own_work_and_deletion_leaves_none(start, assistant):
    moim = await start(**assistant.settings | {"ai_text_model": None})
    team = await new_class(await moim.user(), "NORMAL", shareWithClassmates=True)
    for name in ("ERASED name", "시우"):
        await team.add(name, pin="1234")
    child, classmate = await team.child("ERASED name", "1234"), await team.child("시우", "1234")
    parent = await team.link(child, await moim.user())
    theirs = (await write(classmate, "THEIRS", team.topic, publish=True))["id"]
    id = (await write(child, 'A "ERASED line"', await new_topic(child, title="ERASED topic")))["id"]
    await child.do("addWritingComment", writingId=theirs, body="ERASED comment")
    await child.do("requestWritingHint", writingId=id, question="ERASED question")
    await child.do("requestWritingPicture", writingId=id)
    answers = [{"choice": 0}, {"text": "ERASED answer"}]
    await child.do("submitLessonAttempt", lessonId=starter("Lesson", "words-en"), answers=answers)
    await moim.run_queued()

    data, archive = await export(child)
    text = json.dumps(data["writings"])
    for word in ("name", "line", "topic", "comment", "question", "answer"):
        assert f"ERASED {word}" in text
    assert archive.read(data["writings"]["pictures"][0]["image"])
    assert "THEIRS" not in text
    assert "argon2" not in text
    assert (await export(parent))[0]["writings"]["writings"] == data["writings"]["writings"]
    assert set((await export(team.teacher))[0]["writings"]) == {"teams", "topics"}

    async def delete(client):
        me = (await client.query("{ viewer { user { id } } }"))["user"]["id"]
        return (await client.attempt("deleteAccount", userId=me)).outcome

    assert await delete(team.teacher) != "OK"
    assert await delete(parent) == "OK"
    assert await read(child, child.id, "isLinked writings { totalCount }") == {
        "isLinked": False,
        "writings": {"totalCount": 1},
    }
    assert await delete(child) == "OK"
    assert await tables_holding(moim, "ERASED") == set()
    assert await read(classmate, theirs, "commentCount") == {"commentCount": 0}


async def test_a_name_alone_cannot_delete_a_student(team):
    child = await team.child("하린")
    draft = await write(child)
    me = (await child.query("{ viewer { user { id } } }"))["user"]["id"]
    await child.do("deleteAccount", userId=me)
    assert await sees(await team.child("하린"), draft["id"])
