"""Filing a report, and what its snapshot holds."""

import asyncio
from uuid import uuid4

from core.areas import load_areas
from resolvers.admin.reporting import served_kinds
from schema.nodes import entities
from tests.admin.helpers import NODE, guide_with, read_report, report, review
from tests.support.files import fetch_image, picture, upload_image

SNAPSHOT = "snapshot { text authorName } author { id }"


async def outcome(client, target):
    return (await client.attempt("createReport", targetId=target, reason="SPAM")).outcome


def test_every_reportable_type_has_a_rule_to_ask():
    assert all(
        entities(load_areas())[name][0] is one.table
        for name, one in served_kinds(load_areas()).items()
    )


async def test_only_what_one_can_see_can_be_reported(moim, room, staff):
    guest, outsider = await room.guest(), await moim.user()
    open_message = await room.say(room.owner, "hello")
    whisper = await room.say(room.participant, "비밀", whisperTo=guest.member_id)
    deleted = await room.say(room.participant, "gone")
    await room.owner.do("deleteChatMessage", messageId=deleted)
    guide = await guide_with(moim)
    written = await review(guide.owner, guide, "members only")
    for client, target, expected in (
        (guest, open_message, "OK"),
        (guest, room.owner.member_id, "OK"),
        (guest, guide.place, "OK"),
        (outsider, room.id, "OK"),
        (outsider, open_message, "NOT_FOUND"),
        (outsider, room.owner.member_id, "NOT_FOUND"),
        (outsider, written, "NOT_FOUND"),
        (outsider, f"Review_{uuid4().hex}", "NOT_FOUND"),
        (outsider, f"AccessToken_{uuid4().hex}", "INVALID"),
        (outsider, "nonsense", "INVALID"),
        (room.owner, whisper, "NOT_FOUND"),
        (staff.root, whisper, "NOT_FOUND"),
        (guest, deleted, "WRONG_STATE"),
        (moim.visitor, room.id, "UNAUTHENTICATED"),
    ):
        assert await outcome(client, target) == expected, target

    filed = await report(guest, whisper, "HARASSMENT", note="무서워요")
    assert await read_report(staff.moderator, filed, f"{SNAPSHOT} note reporter {{ id }}") == {
        "snapshot": {"text": "비밀", "authorName": "Participant"},
        "author": {"id": room.participant.id},
        "note": "무서워요",
        "reporter": {"id": guest.id},
    }
    assert (await staff.moderator.send(NODE, {"id": whisper})).codes == ["NOT_FOUND"]
    assert (await guest.send(NODE, {"id": filed})).codes == ["FORBIDDEN"]
    assert (await guest.send("{ viewer { reports { totalCount } } }")).codes == ["FORBIDDEN"]


async def test_a_snapshot_outlives_its_content_until_it_is_cleared(moim, staff):
    author = await moim.user()
    guide = await guide_with(moim, author)
    photo = await upload_image(author, picture((30, 20)))
    written = await review(author, guide, "rude", photoIds=[photo])
    filed, waiting = await report(guide.owner, written), await report(guide.owner, written, "OTHER")
    await author.do("updateReview", reviewId=written, body="polite", photoIds=[])
    await author.do("deleteReview", reviewId=written)
    await moim.run_scheduled("sweep-files")
    seen = (await read_report(staff.moderator, filed, "snapshot { text images { url } }"))[
        "snapshot"
    ]
    url = seen["images"][0]["url"]
    assert (seen["text"], (await fetch_image(moim, url)).size) == ("rude", (30, 20))

    select = "report { status contentRemoved }"
    closed = await staff.moderator.do("resolveReport", select, reportId=filed, removeContent=True)
    assert closed["report"] == {"status": "RESOLVED", "contentRemoved": False}
    for days, kept in ((179, {"text": "rude"}), (1, None)):
        moim.clock.advance(days=days)
        await moim.run_scheduled("clear-report-snapshots")
        moderator = await moim.user(role="MODERATOR")
        assert (await read_report(moderator, filed, "snapshot { text }"))["snapshot"] == kept
        assert (await read_report(moderator, waiting, "snapshot { text }"))["snapshot"]
    await moderator.do("dismissReport", reportId=waiting)
    moim.clock.advance(days=180)
    await moim.run_scheduled("clear-report-snapshots")
    await moim.run_scheduled("sweep-files")
    assert not await moim.database.fetch("SELECT FROM files WHERE id = $1", photo[5:])


async def test_a_repeat_is_one_report_and_a_flood_is_refused(moim):
    reader, author = await moim.user(), await moim.user("Before")
    ids = await asyncio.gather(*(report(reader, author.id) for _ in range(4)))
    assert len(set(ids)) == 1
    await author.do("updateProfile", displayName="After")
    assert await report(reader, author.id) != ids[0]
    page = await reader.query("{ viewer { reports { nodes { targetId status } } } }")
    assert page["reports"]["nodes"] == [{"targetId": author.id, "status": "OPEN"}] * 2
    outcomes = await asyncio.gather(*(outcome(reader, author.id) for _ in range(8)))
    assert sorted(outcomes) == ["OK"] * 5 + ["RATE_LIMITED"] * 3
