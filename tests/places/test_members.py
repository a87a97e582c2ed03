import asyncpg
import pytest

from core.ids import key_of
from tests.support.places import faults, look, nodes, race, read


async def roles(circle, owner=None):
    found = await circle.nodes(owner or circle.owner, "members", "nickname role")
    return {member["nickname"]: member["role"] for member in found}


async def test_a_nickname_has_2_to_20_characters(circle):
    cases = {"가": "TOO_SHORT", "가나": "OK", "가" * 20: "OK", "가" * 21: "TOO_LONG"}
    cases |= {"  ": "REQUIRED", "가\n나": "INVALID", "\u1100\u1161": "TOO_SHORT"}
    record, newcomer = circle.pending.member_id, await circle.moim.user()
    for nickname, outcome in cases.items():
        renamed = await circle.pending.attempt(
            "updateGuideMember", memberId=record, nickname=nickname
        )
        joined = await newcomer.attempt("joinGuide", guideId=circle.id, nickname=nickname)
        assert renamed.outcome == joined.outcome == outcome, nickname
    assert await read(circle.pending, record, "nickname role") == {
        "nickname": "가" * 20,
        "role": "PENDING",
    }


async def test_joining_always_gives_pending_and_one_record(circle):
    admin = await circle.moim.user(role="SUPER_ADMIN")
    joins = [
        admin.do("joinGuide", "member { id role }", guideId=circle.id, nickname="관리")
        for _ in range(5)
    ]
    first, *rest = await race(circle.moim, "guide_members", joins)
    assert first["member"]["role"] == "PENDING"
    assert rest == [first] * 4
    await circle.owner.do("joinGuide", guideId=circle.id, nickname="딴사람")
    assert await roles(circle) == {
        "지기": "OWNER",
        "민아": "MEMBER",
        "새내기": "PENDING",
        "관리": "PENDING",
    }
    assert len(await circle.nodes(circle.owner, "members", "id", "role: PENDING")) == 2


async def test_someone_who_was_removed_keeps_their_reviews_and_must_be_approved_again(circle):
    member, owner, place = circle.member, circle.owner, await circle.place()
    review, own = await circle.review(member, place), {"memberId": member.member_id}
    guides = "{ viewer { guides { nodes { id } } } }"
    assert (await member.query(guides))["guides"]["nodes"] == [{"id": circle.id}]
    await owner.do("removeGuideMember", **own)

    assert (await member.query(guides))["guides"]["nodes"] == []
    assert "민아" not in await roles(circle)
    assert await nodes(owner, place, "reviews", "author { nickname }") == [
        {"author": {"nickname": "민아"}}
    ]
    for mutation in ("approveGuideMember", "demoteGuideMember", "transferGuideOwnership"):
        assert (await owner.attempt(mutation, **own)).outcome == "NOT_A_MEMBER"
    assert (
        await member.attempt("updateGuideMember", nickname="욕설", **own)
    ).outcome == "NOT_A_MEMBER"

    back = await member.do("joinGuide", "member { id role }", guideId=circle.id, nickname="민아")
    assert back["member"] == {"id": member.member_id, "role": "PENDING"}
    assert (await member.attempt("deleteReview", reviewId=review)).outcome == "FORBIDDEN"
    await owner.do("approveGuideMember", **own)
    await member.do("deleteReview", reviewId=review)


async def test_a_guide_always_has_exactly_one_owner(circle):
    owner, anonymous = circle.owner, await circle.join("익명", kind="ANONYMOUS")
    for mutation in ("demoteGuideMember", "removeGuideMember", "transferGuideOwnership"):
        assert (await owner.attempt(mutation, memberId=owner.member_id)).outcome == "FORBIDDEN"
    for heir, code in ((circle.pending, "NOT_A_MEMBER"), (anonymous, "FULL_ACCOUNT_REQUIRED")):
        refused = await owner.attempt("transferGuideOwnership", memberId=heir.member_id)
        assert faults(refused) == {"memberId": code}

    heirs = [circle.member, await circle.join("둘째"), await circle.join("셋째")]
    attempts = [owner.attempt("transferGuideOwnership", memberId=one.member_id) for one in heirs]
    outcomes = [result.outcome for result in await race(circle.moim, "guide_members", attempts)]
    assert sorted(outcomes) == ["FORBIDDEN", "FORBIDDEN", "OK"]
    after = await roles(circle, heirs[outcomes.index("OK")])
    assert (list(after.values()).count("OWNER"), after["지기"]) == (1, "MEMBER")


async def test_labels_are_public_and_fall_back_to_their_letters(circle):
    async def labels(**given):
        changes = [{"tier": tier, "label": label} for tier, label in given.items()]
        await circle.owner.do("setRatingLabels", guideId=circle.id, labels=changes)
        guide = await circle.read(circle.moim.visitor, "ratingLabels { label }")
        return [one["label"] for one in guide["ratingLabels"]]

    assert await labels(S="인생 맛집", F="글쎄") == ["인생 맛집", "A", "B", "C", "글쎄"]
    assert await labels(F=None, B="보통") == ["인생 맛집", "A", "보통", "C", "F"]


async def test_the_log_has_each_act_once_and_cannot_be_changed(circle):
    owner, place = circle.owner, await circle.place()
    review, member = await circle.review(circle.member, place), circle.member.member_id
    for mutation, input in [
        ("hideReview", {"reviewId": review, "reason": "광고"}),
        ("restoreReview", {"reviewId": review}),
        ("updatePlace", {"placeId": place, "name": "새 이름", "lat": 37.5}),
        ("hidePlace", {"placeId": place, "reason": "공사 중"}),
        ("deletePlace", {"placeId": place}),
        ("restorePlace", {"placeId": place}),
        ("demoteGuideMember", {"memberId": member}),
        ("approveGuideMember", {"memberId": member}),
    ]:
        await owner.do(mutation, **input)
        await owner.do(mutation, **input)
    await owner.do("updateGuide", guideId=circle.id, description="소개")
    await owner.do("removeGuideMember", memberId=circle.pending.member_id)
    await owner.do("transferGuideOwnership", memberId=member)

    select = "id action actor { id } reason changedFields review { id } place { id } member { id }"
    log = (await circle.nodes(circle.member, "log", select))[::-1]
    assert [entry["action"] for entry in log] == [
        *("GUIDE_CREATED", "MEMBER_APPROVED", "REVIEW_HIDDEN", "REVIEW_RESTORED", "PLACE_EDITED"),
        *("PLACE_HIDDEN", "PLACE_DELETED", "PLACE_RESTORED", "MEMBER_DEMOTED", "MEMBER_APPROVED"),
        *("GUIDE_UPDATED", "MEMBER_REMOVED", "OWNERSHIP_TRANSFERRED"),
    ]
    assert {entry["actor"]["id"] for entry in log} == {owner.member_id}
    hiding = log[2]
    assert (hiding["reason"], hiding["review"]["id"], hiding["place"]["id"]) == (
        "광고",
        review,
        place,
    )
    assert (log[4]["changedFields"], log[-1]["member"]) == (["name"], {"id": member})
    assert len(await circle.nodes(circle.member, "log", "id", "action: MEMBER_APPROVED")) == 2
    entry = key_of("GuideLogEntry", hiding["id"])
    for change in ("DELETE FROM audit_log", "UPDATE audit_log SET action = ''"):
        with pytest.raises(asyncpg.RaiseError, match="append-only"):
            await circle.moim.database.fetch(f"{change} WHERE id = $1", entry)


async def test_deleting_a_guide_removes_all_that_is_in_it(circle):
    member, place = circle.member, await circle.place()
    visit = await circle.visit(member, place)
    inside = [
        await circle.review(member, place, visitId=visit),
        await circle.request(member, place),
    ]
    await circle.owner.do("deleteGuide", guideId=circle.id)
    for id in (circle.id, place, visit, member.member_id, *inside):
        assert (await look(member, id)).codes == ["NOT_FOUND"]
