"""Reports, export and deletion."""

from tests.admin.helpers import WHO, export, read_report, report, tables_holding
from tests.cohorts.helpers import REVIEW, Club, node


async def delete_self(who):
    id = (await who.query(WHO))["user"]["id"]
    return (await who.do("deleteAccount", "deleted", userId=id))["deleted"], id


async def test_what_can_be_read_can_be_reported_and_removed(moim, club):
    mina, joon = await club.people("민아", "준")
    admin, moderator = await club.person("지민", "ADMIN"), await moim.user(role="MODERATOR")
    posted = await admin.do("postCohortNotice", "notice { id }", cohortId=club.id, content="광고")
    message = (await club.write(joon, mina, "나쁜 말"))["id"]
    inbox = await club.watch(mina, "... on DirectMessageRemoved { messageId }", "cohortInbox")
    for hidden in (message, await club.submit(joon, status="DRAFT")):
        refused = await admin.attempt("createReport", targetId=hidden, reason="SPAM")
        assert refused.outcome == "NOT_FOUND"
    for target, text, removable in (
        (posted["notice"]["id"], "광고", True),
        (await club.submit(joon), REVIEW, True),
        (message, "나쁜 말", True),
        (joon.seat, "준", False),
    ):
        filed = await report(mina, target)
        assert await read_report(moderator, filed, "snapshot { text } canRemoveContent") == {
            "snapshot": {"text": text},
            "canRemoveContent": removable,
        }
        assert await node(moderator, target) != "OK"
        await moderator.do("resolveReport", reportId=filed, removeContent=removable)
        assert await node(mina, target) == ("NOT_FOUND" if removable else "OK")
    assert (await inbox.next())["messageId"] == message


async def test_export_and_deletion_cover_one_seat_or_all_of_an_accounts(moim, club):
    account, other = await moim.user(), await Club.create(moim)
    elsewhere = await other.submit(await other.link(account, "여긴이름"))
    await club.link(account, "지울이름")
    weak, others = await club.claim(account.phone), await club.people("a", "b", "c")
    await weak.do("updateParticipantProfile", participantId=weak.seat, interests=["지울취미"])
    await club.submit(weak, answer="지울답변")
    await club.submit(account, status="DRAFT", review="지울초안")
    await club.write(weak, others[0], "지울쪽지")
    reply = await club.write(others[0], weak, "남의쪽지")
    for who in others:
        await club.submit(who)
    seats = [who.seat for who in (weak, *others)]
    pairs = {
        name: {"firstId": seats[at], "secondId": seats[at + 1], "reason": reason}
        for name, at, reason in (("similar", 0, "지울이유"), ("opposite", 2, "남는다"))
    }
    await club.root.do("confirmDailyMatch", cohortId=club.id, **pairs)

    data, archive = await export(weak)
    mine = data["cohorts"]
    assert [one["name"] for one in mine["seats"]] == ["지울이름"]
    assert {one["review"] for one in mine["submissions"]} == {REVIEW, "지울초안"}
    assert [one["content"] for one in mine["direct_messages"]] == ["지울쪽지"]
    assert mine["submissions"][0]["photo"] in archive.namelist()
    assert "argon2" not in str(data)
    assert len((await export(account))[0]["cohorts"]["submissions"]) == 3

    assert (await delete_self(weak))[0]
    for mark in ("이름", "취미", "답변", "초안", "쪽지", "이유"):
        assert await tables_holding(moim, f"지울{mark}") == set(), mark
    assert await tables_holding(moim, "+8210" + weak.phone[4:].replace("-", "")) == set()
    assert [await node(others[0], reply["id"]), await node(account, elsewhere)] == ["OK", "OK"]
    assert await node(account, club.id) == "FORBIDDEN"
    assert (await delete_self(account))[0]
    assert await tables_holding(moim, "여긴이름") == set()
    assert await node(club.root, elsewhere) == "NOT_FOUND"


async def test_a_later_claimant_cannot_erase_earlier_work_alone(moim, club):
    first = await club.person("민아")
    earlier = await club.submit(first)
    await club.submit(first, status="DRAFT", review="예전초안")
    await club.root.do("resetCohortSeat", participantId=first.seat)
    account = await moim.user()
    await account.do("linkCohortSeat", accessCode=club.code, phone=first.phone, pin="1234")
    await club.submit(account, status="DRAFT", review="나중초안")
    assert "예전초안" not in str((await export(account))[0])
    assert (await delete_self(account))[0]
    assert await tables_holding(moim, "나중초안") == set()

    deleted, user_id = await delete_self(await club.claim(first.phone, "9999"))
    assert (deleted, await node(club.root, earlier)) == (False, "OK")
    await club.root.do("deleteUser", userId=user_id, reason="They asked.")
    assert await node(club.root, earlier) == "NOT_FOUND"
    assert await tables_holding(moim, "예전초안") == set()


async def test_a_rewritten_submission_is_no_longer_the_earlier_claimants(moim, club):
    account, joon = await club.link(await moim.user()), await club.person()
    id = await club.submit(account)
    await club.root.do("resetCohortSeat", participantId=account.seat)
    mina, review = await club.claim(account.phone, "9999"), f"고쳐쓴글 {REVIEW}"
    await mina.do("updateReadingSubmission", submissionId=id, review=review)

    assert "고쳐쓴글" not in str((await export(account))[0])
    assert [one["review"] for one in (await export(mina))[0]["cohorts"]["submissions"]] == [review]
    reported = await read_report(club.root, await report(joon, id), "author { id }")
    assert reported["author"] == (await mina.query(WHO))["user"]
    assert (await delete_self(account))[0]
    assert await node(mina, id) == "OK"


async def test_an_edited_notice_is_its_editors(club):
    first, second = await club.person("지민", "ADMIN"), await club.person("서준", "ADMIN")
    posted = await first.do("postCohortNotice", "notice { id }", cohortId=club.id, content="처음")
    changes = {"noticeId": posted["notice"]["id"], "content": "나중공지"}
    edited = await second.do("updateCohortNotice", "notice { author { name } }", **changes)

    assert edited["notice"]["author"] == {"name": "서준"}
    assert "나중공지" not in str((await export(first))[0])
    kept = (await export(second))[0]["cohorts"]["notices"]
    assert [one["content"] for one in kept] == ["나중공지"]
