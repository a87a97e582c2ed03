"""Reports, export and deletion."""

import json

from tests.admin.helpers import export, read_report, report, tables_holding
from tests.writings.helpers import fetch, new_class, new_topic, read, sees, starter, write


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
        "topic": {"title": "Removed by a moderator"},
    }
    assert (await author.attempt("publishWriting", writingId=id)).outcome == "WRONG_STATE"


async def test_an_export_holds_ones_own_work_and_deletion_leaves_none(start, assistant):
    moim = await start(**assistant.settings | {"ai_text_model": None})
    team = await new_class(await moim.user(), "NORMAL", shareWithClassmates=True)
    for name in ("WIPED name", "시우"):
        await team.add(name, pin="1234")
    child, classmate = await team.child("WIPED name", "1234"), await team.child("시우", "1234")
    parent = await team.link(child, await moim.user())
    theirs = (await write(classmate, "THEIRS", team.topic, publish=True))["id"]
    id = (await write(child, 'A "WIPED line"', await new_topic(child, title="WIPED topic")))["id"]
    await child.do("addWritingComment", writingId=theirs, body="WIPED comment")
    await child.do("requestWritingHint", writingId=id, question="WIPED question")
    await child.do("requestWritingPicture", writingId=id)
    answers = [{"choice": 0}, {"text": "WIPED answer"}]
    await child.do("submitLessonAttempt", lessonId=starter("Lesson", "words-en"), answers=answers)
    await moim.run_queued()

    data, archive = await export(child)
    text = json.dumps(data["writings"])
    for word in ("name", "line", "topic", "comment", "question", "answer"):
        assert f"WIPED {word}" in text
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
    assert await tables_holding(moim, "WIPED") == set()
    assert await read(classmate, theirs, "commentCount") == {"commentCount": 0}


async def test_a_name_alone_cannot_delete_a_student(team):
    child = await team.child("하린")
    draft = await write(child)
    me = (await child.query("{ viewer { user { id } } }"))["user"]["id"]
    await child.do("deleteAccount", userId=me)
    assert await sees(await team.child("하린"), draft["id"])


async def test_erasing_a_student_or_a_team_also_clears_reports_by_and_about_them(moim, team):
    moderator = await moim.user(role="MODERATOR")
    children = [await team.child(f"VANISHED{n}") for n in range(2)]
    for child in children:
        id = (await write(child, f"By {child.name}", team.topic, publish=True))["id"]
        await moderator.do("dismissReport", reportId=await report(team.teacher, id))
        await child.do("createReport", targetId=team.topic, reason="SPAM", note=child.name)

    async def left():
        await moim.run_queued()
        await moim.run_scheduled("clear-report-snapshots")
        return [await tables_holding(moim, child.name) != set() for child in children]

    for mutation in ("removeStudent", "eraseStudent"):
        await team.teacher.do(mutation, studentId=children[0].id)
    assert await left() == [False, True]
    await team.teacher.do("deleteTeam", teamId=team.id)
    assert await left() == [False, False]


async def test_deleting_an_account_takes_what_it_wrote_in_an_open_team_and_no_childs_work(moim):
    club = await new_class(await moim.user(), "OPEN")
    account, child = await moim.user(), await club.child("하린")
    joined = await club.child("DEPARTED", by=account)
    await write(joined, "DEPARTED text")
    parent = await club.link(child, await moim.user())
    as_child, draft = await club.child("하린", by=parent), await write(child)
    for one in (account, parent):
        await one.do("deleteAccount", userId=one.id)
    assert await tables_holding(moim, "DEPARTED") == set()
    for one in (joined, as_child):
        assert (await fetch(one, club.id)).codes == ["UNAUTHENTICATED"]
    assert await sees(child, draft["id"])
