"""Who reaches what, in one table."""

from tests.writings.helpers import (
    MONITOR,
    PREVIEW_REQUESTS,
    STUDENT_EVENTS,
    fetch,
    new_class,
    new_topic,
    read,
    sees,
    starter,
    write,
)

TEAM_EVENTS = """subscription($id: ID!, $after: String) {
    teamEvents(teamId: $id, after: $after) { __typename } }"""


async def people(moim, team):
    other = await new_class(await moim.user())
    author = await team.child("하린")
    return {
        "author": author,
        "parent": await team.link(author, await moim.user()),
        "classmate": await team.child("시우"),
        "owner": team.teacher,
        "teacher": other.teacher,
        "stranger": await other.child("하린"),
        "admin": await moim.user(role="SUPER_ADMIN"),
        "visitor": moim.visitor,
    }


async def those_who(everyone, can):
    return " ".join([name for name, client in everyone.items() if await can(client)])


async def test_who_reads_what(moim, team):
    everyone = await people(moim, team)
    author = everyone["author"]
    draft = (await write(author, topic=team.topic))["id"]
    handed_in = (await write(author, topic=team.topic, publish=True))["id"]
    private = (await write(author, topic=starter("Topic", "diary-ko"), publish=True))["id"]
    added = await team.teacher.do(
        "addWritingComment", "comment { id }", writingId=handed_in, body="!"
    )
    comment = added["comment"]["id"]
    hint = (await author.do("requestWritingHint", "hint { id }", writingId=handed_in))["hint"]["id"]

    async def check(table):
        for (id, select), expected in table.items():

            async def can(client, id=id, select=select):
                return "errors" not in await fetch(client, id, select)

            assert await those_who(everyone, can) == expected, (id, select)

    always = {
        (draft, "content"): "author parent",
        (private, "content"): "author parent",
        (hint, "hints"): "author parent",
        (handed_in, "hints { totalCount }"): "author parent",
        (handed_in, "analysis { score } author { id }"): "author parent owner",
    }
    await check(
        always
        | {
            (handed_in, "content"): "author parent owner",
            (comment, "body"): "author parent owner",
            (await new_topic(author), "title"): "author parent",
            (author.id, "name"): "author parent owner",
            (author.id, "eventCursor"): "author parent",
            (team.id, "name"): "author parent classmate owner",
            (team.topic, "title"): "author parent classmate owner",
            (team.id, "code"): "owner",
            (team.id, "students { totalCount }"): "owner",
            (team.id, "patterns { writingCount }"): "owner",
            (starter("Topic", "diary-ko"), "title"): " ".join(list(everyone)[:-1]),
        }
    )

    async def listed(name):
        return (await read(everyone[name], team.id, "writings { totalCount }"))["writings"]

    assert [(await listed(one))["totalCount"] for one in ("parent", "classmate")] == [1, 0]
    await team.update(shareWithClassmates=True)
    shared = "author parent classmate owner"
    await check(always | {(handed_in, "authorName"): shared, (comment, "authorName"): shared})
    assert await listed("classmate") == {"totalCount": 1}
    for name, count in {"parent": 3, "owner": 1}.items():
        found = await read(everyone[name], author.id, "writings { totalCount nodes { id } }")
        assert (found["writings"]["totalCount"], len(found["writings"]["nodes"])) == (count, count)
    await author.do("unpublishWriting", writingId=handed_in)
    await check({(handed_in, "content"): "author parent", (comment, "body"): "author parent"})


async def test_who_does_what(moim, team):
    everyone = await people(moim, team)
    author = everyone["author"]
    await team.update(shareWithClassmates=True)
    writing = {"writingId": (await write(author, topic=team.topic, publish=True))["id"]}
    on_topic = {"topicId": team.topic}
    topic = {"title": "t", "description": "d", "category": "DAILY", "difficulty": "EASY"}
    for mutation, input, expected in (
        ("updateWriting", writing | {"version": 1}, "author"),
        ("publishWriting", writing, "author"),
        ("requestWritingHint", writing, "author"),
        ("addWritingComment", writing | {"body": "좋아요"}, "author classmate owner"),
        ("createWriting", on_topic, "author classmate owner"),
        ("leaveWritingTopic", on_topic, "author classmate"),
        ("updateTopic", on_topic, "owner"),
        ("updateTopic", {"topicId": starter("Topic", "diary-ko")}, "admin"),
        ("updateTopic", {"topicId": await new_topic(author)}, "author"),
        ("createTopic", topic | {"teamId": team.id}, "owner"),
        ("updateTeam", {"teamId": team.id}, "owner"),
        ("renameStudent", {"studentId": author.id, "name": "하린"}, "owner"),
        ("updateLesson", {"lessonId": starter("Lesson", "senses-ko")}, "admin"),
        ("updateSticker", {"stickerId": starter("Sticker", "star")}, "admin"),
        ("reserveTeamCode", {"language": "KO"}, "parent owner teacher admin"),
    ):

        async def can(client, mutation=mutation, input=input):
            return (await client.attempt(mutation, **input)).outcome == "OK"

        assert await those_who(everyone, can) == expected, mutation


async def test_strangers_open_no_stream(moim, team):
    everyone = await people(moim, team)
    for query, id, allowed in (
        (MONITOR, team.topic, "author classmate owner"),
        (MONITOR, starter("Topic", "diary-ko"), ""),
        (PREVIEW_REQUESTS, team.topic, "author classmate"),
        (STUDENT_EVENTS, everyone["author"].id, "author parent"),
        (TEAM_EVENTS, team.id, "owner"),
    ):
        for name in everyone.keys() - allowed.split():
            stream = await everyone[name].subscribe(query, id=id)
            assert await stream.end() in ("FORBIDDEN", "NOT_FOUND", "UNAUTHENTICATED")


async def test_the_team_stream_does_not_move_for_a_draft(moim, team):
    async def cursor():
        return (await read(team.teacher, team.id, "eventCursor"))["eventCursor"]

    start = await cursor()
    child = await team.child("Mia")
    before = await cursor()
    draft = await write(child, "It was cold.", team.topic)
    await moim.run_queued()
    await child.do("requestWritingHint", writingId=draft["id"])
    assert await cursor() == before
    await child.do("publishWriting", writingId=draft["id"])
    stream = await team.teacher.subscribe(TEAM_EVENTS, id=team.id, after=start)
    assert [one["__typename"] for one in await stream.take(2)] == [
        "StudentJoined",
        "WritingPublished",
    ]


async def test_a_comment_is_removed_by_its_author_or_the_owner(team):
    await team.update(shareWithClassmates=True)
    author, classmate = await team.child("하린"), await team.child("시우")
    id = (await write(author, topic=team.topic, publish=True))["id"]
    made = [
        (await classmate.do("addWritingComment", "comment { id }", writingId=id, body="<b>"))[
            "comment"
        ]
        for _ in range(3)
    ]
    refused = await author.attempt("removeWritingComment", commentId=made[0]["id"])
    assert refused.outcome == "FORBIDDEN"
    await classmate.do("removeWritingComment", commentId=made[0]["id"])
    await team.teacher.do("removeWritingComment", commentId=made[1]["id"])
    assert await read(
        author, id, "commentCount comments { nodes { authorName byOwner body } }"
    ) == {
        "commentCount": 1,
        "comments": {"nodes": [{"authorName": "시우", "byOwner": False, "body": "<b>"}]},
    }
    assert not await sees(author, made[1]["id"])
