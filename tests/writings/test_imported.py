"""Teams from `moim import data`."""

import pytest

from tests.support.imports import THEN
from tests.writings.helpers import read, sees


class OldTeam:
    def __init__(self, app, teacher):
        self.app, self.teacher = app, teacher
        self.records = [self.team("team"), self.student("Mina", pin="4321"), self.topic("snow")]

    def team(self, key):
        own = {"ownerId": self.teacher.old_id, "name": key, "securityMode": "NORMAL"}
        return self.app.record("team", key, **own)

    def student(self, key, **more):
        return self.app.record("student", key, teamId=self.app.id("team"), **{"name": key} | more)

    def topic(self, key, team="team"):
        own = {"title": key, "description": "", "category": "DAILY", "difficulty": "EASY"}
        return self.app.record("topic", key, teamId=self.app.id(team), **own)

    def writing(self, key, content, topic="snow", **more):
        names = {"studentId": self.app.id("Mina"), "topicId": self.app.id(topic)}
        return self.app.record("writing", key, content=content, **names, **more)


@pytest.fixture
async def old(old_app):
    return OldTeam(old_app, await old_app.user("Teacher"))


async def test_a_child_signs_in_and_finds_their_work(old, old_app, moim):
    handed_in = old.writing("a", "<p>눈이 왔다.<script>x()</script></p>", publishedAt=THEN)
    twin = old.writing("b", "<p>눈이 왔다.</p>", publishedAt=THEN)
    records = [*old.records, handed_in, twin, old.writing("draft", "<p>비밀</p>")]
    ids = await old_app.load(records)
    team, student, published, draft = (ids[old_app.id(k)] for k in ("team", "Mina", "a", "draft"))
    given = {
        "code": (await read(old.teacher, team, "... on Team { code }"))["code"],
        "name": "Mina",
    }
    wrong = await moim.visitor.attempt("signInToTeam", **given, pin="1111")
    assert wrong.outcome == "SIGN_IN_FAILED"
    signed_in = await moim.visitor.do("signInToTeam", "session { token }", **given, pin="4321")
    mina = moim.client(signed_in["session"]["token"])
    assert await read(old.teacher, published, "... on Writing { content wordCount createdAt }") == {
        "content": "<p>눈이 왔다.</p>",
        "wordCount": 2,
        "createdAt": THEN,
    }
    assert (await sees(mina, draft), await sees(old.teacher, draft)) == (True, False)
    stats = "... on Student { writingCount experience }"
    assert await read(mina, student, stats) == {"writingCount": 1, "experience": 20}
    for writing in (published, draft):
        await mina.do("unpublishWriting", writingId=writing)
        await mina.do("publishWriting", writingId=writing)
    assert await read(mina, student, stats) == {"writingCount": 2, "experience": 40}


async def test_bad_records_of_a_team_are_refused(old, old_app):
    gone = old.student("gone", name="Mina", removedAt=THEN)
    good = [*old.records, gone, old.team("other"), old.topic("rain", "other")]
    good += [old.student(f"Child {n}") for n in range(299)]
    cases = [
        (old.student("twin", name="mina"), "name: The team has this name"),
        (old.student("late"), "teamId: A team has at most 300"),
        (old.writing("1", "<p>비</p>", "rain"), "topicId: This topic is another team's"),
        (old.writing("2", "<p></p>", publishedAt=THEN), "content: A published writing needs"),
    ]
    await old_app.refuses(good, cases)
