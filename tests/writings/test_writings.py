import asyncio
import hashlib
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from datasources.writings.language.html import measure
from tests.support.client import OPERATIONS
from tests.writings.helpers import new_topic, read, save, starter, write

AREA = {
    "points": [{"x": 0, "y": 0}, {"x": 1, "y": 0}, {"x": 0.5, "y": 1}],
    "movement": {
        "preset": "DIAGONAL_2",
        "vectorA": {"x": -0.1, "y": 0},
        "vectorB": {"x": 0.1, "y": 0.25},
        "duration": 1.5,
        "easing": "EASE_IN_OUT",
        "strength": 0.3,
    },
    "distortionStrength": 0.5,
    "physics": {"stiffness": 9, "damping": 2, "mass": 1, "influenceRadius": 0.2, "maxStrength": 1},
}
AREA_FIELDS = """distortionAreas {
    points { x y } distortionStrength physics { stiffness damping mass influenceRadius maxStrength }
    movement { preset vectorA { x y } vectorB { x y } duration easing strength }
}"""


@pytest.mark.parametrize(
    ("html", "cleaned", "words", "characters"),
    [
        ("<p>눈이 <b>펑</b>펑</p><p>왔다</p>", None, 3, 7),
        ("a&nbsp;&amp;  b<br>c", None, 4, 6),
        ("<p></p>", None, 0, 0),
        ("<h5>a</h5><table><tbody><tr><td>b</td><td>c</td></tr></tbody></table>", None, 3, 3),
        ('<p onclick="x()">hi<script>x()</script></p><img src=x>', "<p>hi</p>", 1, 2),
        ('<a href="javascript:x()">a</a><b\nid=1 x>b', "a<b>b</b>", 1, 2),
        ('<p style="color:red;position:fixed">a</p>', '<p style="color:red">a</p>', 1, 1),
        ('<p title=t lang=ko style="top:0">a</p>', '<p style="">a</p>', 1, 1),
        ("1 < 2 <![x", "1 &lt; 2 ", 3, 5),
    ],
)
def test_html_is_cleaned_and_counted_on_its_text(html, cleaned, words, characters):
    found = measure(html)
    assert (found.content, found.word_count, found.char_count) == (
        cleaned or html,
        words,
        characters,
    )


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from([*"<>/&\"'=![- 가a", "<p>", "</p>", "<b>", "<script>", "<svg>"])))
def test_cleaned_html_has_no_script_and_saving_it_again_keeps_its_text(parts):
    once = measure("".join(parts))
    assert "<script" not in once.content
    assert measure(once.content).text_hash == once.text_hash


def test_tags_left_open_are_not_multiplied():
    html = "<p>" + "".join(f"<b id={n}>" for n in range(1_000)) + "<p>x" * 100
    assert measure(html).content.endswith("</p><p><b><b><b>x</b></b></b></p>")


async def test_the_operations_that_frontends_use(moim):
    teacher = await moim.user()
    made = await teacher.run("writings", "CreateTeam", name="3반", securityMode="SIMPLE")
    team = made.value["team"]
    joined = await moim.visitor.run("writings", "SignInToTeam", code=team["code"], name="하린")
    child = moim.client(joined.value["session"]["token"])
    made = await teacher.run(
        "writings", "CreateTopic", teamId=team["id"], title="t", description="d"
    )
    on_topic = {"topicId": made.value["topic"]["id"]}
    made = await child.run("writings", "CreateWriting", title="t", content="<p>a b</p>", **on_topic)
    assert (made.value["writing"]["status"], made.value["writing"]["charCount"]) == ("DRAFT", 3)
    await child.run("writings", "ReportWritingProgress", contentLength=3, wordCount=2, **on_topic)
    document = (OPERATIONS / "writings.graphql").read_text()
    socket = await teacher.socket()
    stream = await socket.subscribe(document, on_topic, operationName="WritingMonitor")
    assert [(one["displayName"], one["wordCount"]) for one in await stream.next()] == [("하린", 2)]


async def test_a_stale_save_is_a_conflict(team):
    child = await team.child("하린")
    draft = await write(child, "<p>처음</p>")
    assert draft["textHash"] == hashlib.sha256("처음".encode()).hexdigest()
    ids = {"writingId": draft["id"], "version": 1}
    saves = await asyncio.gather(
        *(child.attempt("updateWriting", content=c, **ids) for c in "abcd")
    )
    outcomes = [one.outcome for one in saves]
    assert sorted(outcomes) == ["CONFLICT"] * 3 + ["OK"]
    kept = await read(child, draft["id"], "id version content")
    assert (kept["version"], kept["content"]) == (2, "abcd"[outcomes.index("OK")])
    assert (await child.attempt("publishWriting", **ids)).outcome == "CONFLICT"
    assert (await save(child, kept, content=kept["content"]))["version"] == 2


async def test_bad_input_changes_nothing(team):
    child = await team.child("하린")
    draft = await write(child, distortionAreas=[AREA, AREA | {"physics": None}])
    for changes, code in (
        ({"content": "가" * 50_001}, "TOO_LONG"),
        ({"content": "&" * 20_000}, "TOO_LONG"),
        ({"content": "<div>" * 4_001}, "TOO_LONG"),
        ({"content": "a\x00"}, "INVALID"),
        ({"content": None}, "REQUIRED"),
        ({"distortionAreas": [AREA | {"points": AREA["points"][:2]}]}, "TOO_SHORT"),
        ({"distortionAreas": [AREA | {"points": [{"x": 2, "y": 0}] * 3}]}, "OUT_OF_RANGE"),
    ):
        result = await child.attempt("updateWriting", writingId=draft["id"], version=1, **changes)
        assert result.outcome == code
    assert await read(child, draft["id"], f"version {AREA_FIELDS}") == {
        "version": 1,
        "distortionAreas": [AREA, AREA | {"physics": None}],
    }
    empty = await write(child, "<p> </p>")
    assert (await child.attempt("publishWriting", writingId=empty["id"])).outcome == "WRONG_STATE"


async def test_a_topic_fills_its_templates_with_todays_date_in_seoul(moim):
    moim.clock.moment = datetime(2031, 2, 28, 15, 1, tzinfo=UTC)
    writer = await moim.user()
    topic = await new_topic(
        writer, titleTemplate="{date} {x}", contentTemplate="<p>{date}<script>x</script></p>"
    )
    draft = await write(writer, None, topic)
    assert (draft["title"], draft["content"]) == ("2031-03-01 {x}", "<p>2031-03-01</p>")
    select = "scope usageCount titleTemplate raw: contentTemplate(filled: false)"
    assert await read(writer, topic, select) == {
        "scope": "PERSONAL",
        "usageCount": 1,
        "titleTemplate": "2031-03-01 {x}",
        "raw": "<p>{date}</p>",
    }


async def test_topics_are_listed_by_scope_and_kept_while_in_use(moim, team):
    teacher, child = team.teacher, await team.child("하린")
    own = await new_topic(child, category="EMOTION")
    admin = await moim.user(role="ADMIN")
    for_all = await new_topic(admin, "createSystemTopic", keywords=None)

    async def listed(client, arguments):
        found = await client.query(f"{{ topics(first: 100, {arguments}) {{ nodes {{ id }} }} }}")
        return {topic["id"] for topic in found["nodes"]}

    assert {for_all, starter("Topic", "diary-ko")} <= await listed(child, "scope: SYSTEM")
    assert await listed(child, "scope: PERSONAL, category: EMOTION") == {own}
    assert await listed(teacher, "scope: PERSONAL") == await listed(admin, "scope: TEAM") == set()
    await admin.do("deleteTopic", topicId=for_all)

    writing = await write(child, topic=team.topic, publish=True)
    moved = await child.attempt("updateWriting", writingId=writing["id"], version=1, topicId=own)
    assert moved.outcome == "WRONG_STATE"
    assert (await teacher.attempt("deleteTopic", topicId=team.topic)).outcome == "WRONG_STATE"
    await teacher.do("updateTopic", topicId=team.topic, isActive=False)
    assert (await child.attempt("createWriting", topicId=team.topic)).outcome == "WRONG_STATE"
    assert await listed(child, "scope: TEAM, includeInactive: true") == set()
    assert await listed(teacher, "scope: TEAM, includeInactive: true") == {team.topic}
    await child.do("unpublishWriting", writingId=writing["id"])
    await save(child, writing, topicId=starter("Topic", "diary-ko"))
    await teacher.do("deleteTopic", topicId=team.topic)
