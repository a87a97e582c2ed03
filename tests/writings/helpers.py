"""A class, made through the API as its teacher and children would make it."""

from dataclasses import dataclass
from typing import Any

from core.ids import global_id
from datasources.migrations.starter import starter_id

WRITING = "writing { id version status title content wordCount charCount textHash }"
SIGNED_IN = "session { token } student { id }"
MONITOR = """subscription($id: ID!) { writingMonitor(topicId: $id) {
    studentId displayName contentLength wordCount currentSpeed isActive lastUpdatedAt
    speedHistory { speed }
} }"""
PREVIEW_REQUESTS = "subscription($id: ID!) { writingPreviewRequests(topicId: $id) { requestId } }"
STUDENT_EVENTS = """subscription($id: ID!, $after: String) {
    studentEvents(studentId: $id, after: $after) {
        __typename cursor
        ... on StickerUnlocked { sticker { id } }
        ... on WritingAnalysed { writing { id } analysis { score textHash sensoryWords } }
        ... on WritingHintFinished { hint { status hints model } }
        ... on WritingPictureFinished { picture { status } }
    }
}"""


def starter(kind, key):
    return global_id(kind, starter_id(key))


@dataclass
class Class:
    teacher: Any
    id: str
    code: str
    topic: str

    async def try_sign_in(self, name, pin=None, *, by=None):
        caller = by or self.teacher.endpoint.visitor
        return await caller.attempt("signInToTeam", SIGNED_IN, code=self.code, name=name, pin=pin)

    async def child(self, name, pin=None, *, by=None):
        """A client whose `id` is the student's."""
        result = await self.try_sign_in(name, pin, by=by)
        assert result.outcome == "OK", result
        token, id = result.value["session"]["token"], result.value["student"]["id"]
        return self.teacher.endpoint.client(token, id=id, name=name)

    async def add(self, name, **more):
        select = "student { id } pin"
        return await self.teacher.do("addStudent", select, teamId=self.id, name=name, **more)

    async def update(self, **changes):
        await self.teacher.do("updateTeam", teamId=self.id, **changes)

    async def link(self, child, account):
        issued = await self.teacher.do("issueStudentLinkCode", "code", studentId=child.id)
        await account.do("linkStudent", code=issued["code"])
        return account


async def new_class(teacher, mode="SIMPLE", **more):
    made = await teacher.do("createTeam", "team { id code }", name="3반", securityMode=mode, **more)
    team = made["team"]
    return Class(teacher, team["id"], team["code"], await new_topic(teacher, teamId=team["id"]))


async def new_topic(client, mutation="createTopic", **more):
    values = {
        "title": "겨울",
        "description": "겨울 이야기",
        "category": "DAILY",
        "difficulty": "EASY",
    }
    return (await client.do(mutation, "topic { id }", **values | more))["topic"]["id"]


async def write(child, content="<p>눈이 왔다.</p>", topic=None, *, publish=False, **more):
    made = await child.do("createWriting", WRITING, content=content, topicId=topic, **more)
    if publish:
        made = await child.do("publishWriting", WRITING, writingId=made["writing"]["id"])
    return made["writing"]


async def save(child, writing, **changes):
    ids = {"writingId": writing["id"], "version": writing["version"]}
    return (await child.do("updateWriting", WRITING, **ids, **changes))["writing"]


async def fetch(client, id, select="id"):
    """The whole response for some fields of any entity."""
    kind = id.split("_")[0]
    query = f"query($id: ID!) {{ node(id: $id) {{ ... on {kind} {{ {select} }} }} }}"
    return await client.send(query, {"id": id})


async def read(client, id, select):
    result = await fetch(client, id, select)
    assert "errors" not in result, result
    return result.value


async def sees(client, id):
    return (await fetch(client, id)).value is not None


async def report(child, topic, length, words=1):
    await child.do("reportWritingProgress", topicId=topic, contentLength=length, wordCount=words)


async def until_event(stream, kind):
    while (event := await stream.next())["__typename"] != kind:
        pass
    return event
