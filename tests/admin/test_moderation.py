"""The queue, and closing reports."""

import asyncio

from tests.admin.helpers import NODE, acts_on, guide_with, read_report, report, review

EVENTS = """subscription($after: String) {
  moderationEvents(after: $after) { __typename cursor report { id } }
}"""
QUEUE = """query($author: ID, $status: ReportStatus, $reason: ReportReason) { moderationQueue {
  eventCursor reports(authorId: $author, status: $status, reason: $reason) { nodes { id } }
} }"""


async def test_the_queue_is_live_and_resumes(moim, staff):
    reader, author = await moim.user(), await moim.user()
    first = await report(reader, author.id)
    start = await staff.moderator.query(QUEUE, author=author.id)
    assert start["reports"]["nodes"] == [{"id": first}]
    moim.clock.advance(seconds=1)
    second = await report(reader, author.id, "SAFETY")
    stream = await staff.moderator.subscribe(EVENTS, after=start["eventCursor"])
    for filters, expected in (({}, [first, second]), ({"reason": "SAFETY"}, [second])):
        queue = await staff.moderator.query(QUEUE, author=author.id, **filters)
        assert [one["id"] for one in queue["reports"]["nodes"]] == expected
    await staff.admin.do("dismissReport", reportId=first, note="fine")
    assert [(one["__typename"], one["report"]["id"]) for one in await stream.take(2)] == [
        ("ReportFiled", second),
        ("ReportClosed", first),
    ]
    for status, expected in ((None, second), ("DISMISSED", first)):
        queue = await staff.moderator.query(QUEUE, author=author.id, status=status)
        assert queue["reports"]["nodes"] == [{"id": expected}]
    assert await (await reader.subscribe(EVENTS)).end() == "FORBIDDEN"


async def test_removal_happens_once_and_closes_every_report_on_it(room, staff):
    message = await room.say(room.participant, "spam")
    filed = [await report(one, message) for one in (room.owner, room.staff)]
    stream = await room.watch(room.staff)
    results = await asyncio.gather(
        *(
            client.attempt("resolveReport", reportId=id, removeContent=True, note="광고")
            for id in filed
            for client in (staff.moderator, staff.admin)
        )
    )
    assert sorted(result.outcome for result in results) == ["OK"] + ["WRONG_STATE"] * 3
    assert (await stream.next())["messageId"] == message
    assert await room.texts(room.owner) == [None]
    for id in filed:
        assert await read_report(
            staff.moderator, id, "status contentRemoved snapshot { text }"
        ) == {
            "status": "RESOLVED",
            "contentRemoved": True,
            "snapshot": {"text": "spam"},
        }
        assert await acts_on(staff.root, id, "action") == [{"action": "REPORT_RESOLVED"}]
    acts = await acts_on(staff.root, message, "action reason")
    assert acts == [{"action": "CONTENT_REMOVED", "reason": "광고"}]


async def test_each_kind_of_content_is_snapshotted_and_removed(moim, room, staff):
    author = await moim.user("Real name")
    guide = await guide_with(moim, author)
    visit = {"placeId": guide.place, "visitedAt": "2026-01-01T00:00:00Z", "companions": "rude"}
    visit_id = (await author.do("createVisit", "visit { id }", **visit))["visit"]["id"]
    written = await review(author, guide, "욕설")
    removed = "Removed by a moderator"
    for target, by, text, select, after in (
        (written, author, "욕설", "body", None),
        (visit_id, author, "rude", "companions", {"companions": None}),
        (guide.place, guide.owner, "국밥집\n가상로 1", "status", {"status": "DELETED"}),
        (guide.id, guide.owner, "맛집", "name", {"name": removed}),
        (room.id, room.owner, "Room", "name", {"name": removed}),
    ):
        filed = await report(guide.owner, target)
        seen = await read_report(staff.moderator, filed, "snapshot { text } author { id }")
        assert seen == {"snapshot": {"text": text}, "author": {"id": by.id}}
        await staff.moderator.do("resolveReport", reportId=filed, removeContent=True)
        query = f'{{ node(id: "{target}") {{ ... on {target.split("_")[0]} {{ {select} }} }} }}'
        assert (await guide.owner.send(query)).value == after
    left = await guide.owner.query(
        f'{{ guide(id: "{guide.id}") {{ log(first: 2) {{ nodes {{ action actor {{ id }} }} }} }} }}'
    )
    assert left["log"]["nodes"][1] == {"action": "PLACE_DELETED", "actor": None}
    assert await guide.owner.do("recomputePlaceStats", "correctedCount", guideId=guide.id) == {
        "correctedCount": 0,
        "userErrors": [],
    }

    nickname = author.guide_member_id.replace("GuideMember", "GuideAuthor")
    filed = await report(guide.owner, nickname)
    seen = await read_report(staff.moderator, filed, "snapshot { text } canRemoveContent")
    assert seen == {"snapshot": {"text": "별명"}, "canRemoveContent": False}
    refused = await staff.moderator.attempt("resolveReport", reportId=filed, removeContent=True)
    assert refused.outcome == "INVALID"
    await staff.moderator.do("resolveReport", reportId=filed)


async def test_nobody_judges_or_unmasks_a_report_about_themselves(moim, staff):
    filed = await report(await moim.user(), staff.moderator.id, note="It was me, Mina.")
    query = f'{{ node(id: "{filed}") {{ ... on Report {{ status note reporter {{ id }} }} }} }}'
    assert (await staff.moderator.send(query)).denied == {
        "node.note": "FORBIDDEN",
        "node.reporter": "FORBIDDEN",
    }
    for mutation in ("dismissReport", "resolveReport"):
        assert (await staff.moderator.attempt(mutation, reportId=filed)).outcome == "FORBIDDEN"
    await staff.admin.do("resolveReport", reportId=filed)


async def test_an_admin_removes_content_without_a_report_and_without_reading_it(moim, staff):
    guide = await guide_with(moim)
    written = await review(guide.owner, guide, "bad")
    filed = await report(guide.owner, written)
    assert (await staff.admin.send(NODE, {"id": written})).codes == ["FORBIDDEN"]
    for target, expected in ((written, "OK"), (written, "NOT_FOUND"), (guide.owner.id, "INVALID")):
        result = await staff.admin.attempt("removeContent", targetId=target, reason="court order")
        assert result.outcome == expected
    assert await read_report(staff.admin, filed, "status") == {"status": "RESOLVED"}
