"""Deleting an account."""

import asyncio
from uuid import uuid4

from tests.admin.helpers import (
    WHO,
    acts_on,
    code_guest,
    guide_with,
    key,
    read_report,
    report,
    review,
    tables_holding,
)
from tests.support.database import until_waiting
from tests.support.files import upload_image
from tests.support.spaces import Room

REQUESTED = "{ viewer { deletionRequestedAt } }"


def delete(client):
    return client.attempt("deleteAccount", "deleted", userId=client.id)


async def test_nothing_personal_stays_and_other_peoples_things_do(moim, room, staff):
    mark = uuid4().hex[:12]
    me = await room.join(mark, plan="PREMIUM")
    guide, photo = await guide_with(moim, me), await upload_image(me)
    await me.do("updateProfile", email=f"{mark}@example.com", photoId=photo)
    await me.do("createApiKey", label=mark)
    await me.do("updateGuideMember", memberId=me.guide_member_id, nickname=mark)
    visit = {"visitedAt": "2026-01-01T00:00:00Z", "companions": mark}
    await review(me, guide, mark, photoIds=[photo], newVisit=visit)
    await review(guide.owner, guide, "kept", tier="S")
    await me.do("requestPlaceChange", placeId=guide.place, type="PLACE_DELETE", note=mark)
    await room.owner.do("transferSpaceOwnership", memberId=me.member_id)
    await me.do("transferSpaceOwnership", memberId=room.owner.member_id)
    await room.say(me, mark, partyId=await room.party(me))
    about_me = await report(room.staff, await room.say(me, mark))
    by_me = await report(me, await room.say(room.owner, "kept"), note=mark)
    mine, theirs = await room.watch(me), await room.watch(room.owner)

    assert (await room.owner.attempt("deleteAccount", userId=me.id)).outcome == "FORBIDDEN"
    assert (await delete(me)).value == {"deleted": True, "userErrors": []}
    assert (await me.send(WHO)).codes == ["UNAUTHENTICATED"]
    assert await mine.end() == "UNAUTHENTICATED"
    assert (await theirs.next())["__typename"] == "SpaceMemberLeft"
    assert await room.texts(room.staff) == [
        *("Deleted user now owns this space.", "Owner now owns this space.", None, "kept")
    ]
    place = f'{{ place(id: "{guide.place}") {{ reviews {{ nodes {{ body }} }} }} }}'
    assert (await guide.owner.query(place))["reviews"]["nodes"] == [{"body": "kept"}]
    recount = await guide.owner.do("recomputePlaceStats", "correctedCount", guideId=guide.id)
    assert recount["correctedCount"] == 0
    seen = await read_report(staff.moderator, by_me, "reporter { id } snapshot { text }")
    assert seen == {"reporter": None, "snapshot": {"text": "kept"}}

    # Deleting an account does not destroy the evidence in an open report.
    await moim.run_scheduled("clear-report-snapshots")
    assert await tables_holding(moim, mark) == {"reports"}
    await staff.moderator.do("resolveReport", reportId=about_me, removeContent=True)
    await moim.run_scheduled("clear-report-snapshots")
    assert await tables_holding(moim, mark) == set()
    await moim.run_scheduled("sweep-files")
    assert not await moim.database.fetch("SELECT FROM files WHERE id = $1", key(photo))
    for mutation in ("reinstateUser", "suspendUser", "updateUser", "deleteUser"):
        assert (
            await staff.admin.attempt(mutation, userId=me.id, reason="x")
        ).outcome == "WRONG_STATE"


async def test_an_owner_must_first_let_go_of_their_groups(moim, staff):
    guide = await guide_with(moim)
    owner = guide.owner
    space = (await owner.do("createSpace", "space { id }", name="독서 모임"))["space"]["id"]
    for result in (
        await delete(owner),
        await staff.admin.attempt("deleteUser", userId=owner.id, reason="asked"),
    ):
        (error,) = result.value["userErrors"]
        assert error["message"] == "Hand over or delete these groups first: “독서 모임”, “맛집”."
    await owner.do("deleteSpace", spaceId=space)
    assert (await delete(owner)).outcome == "WRONG_STATE"
    await owner.do("deleteGuide", guideId=guide.id)
    assert (await delete(owner)).outcome == "OK"


async def test_requests_in_flight_leave_nothing_on_a_deleted_account(start):
    moim = await start(pool_size=20)  # Each request that waits holds a connection.
    room, admin = await Room.create(moim), await moim.user(role="ADMIN")
    mark, me = uuid4().hex[:12], await room.join(plan="PREMIUM")
    new_room, new_guide = await Room.create(moim), await guide_with(moim)
    left, guide = await guide_with(moim, me), await guide_with(moim, me)
    await me.do("leaveGuide", guideId=left.id)
    gift = (await admin.do("createGiftCode", "giftCode { code }", durationDays=1))["giftCode"]

    async with moim.database.transaction() as blocker:
        # Stops the deletion at its last statement, with every area already erased.
        await blocker.fetch("SELECT FROM users WHERE id = $1 FOR NO KEY UPDATE", key(me.id))
        tasks = [asyncio.create_task(delete(me))]
        await until_waiting(moim.database, tasks)
        racing = [
            guide.owner.attempt("transferGuideOwnership", memberId=me.guide_member_id),
            me.attempt("sendChatMessage", spaceId=room.id, content=mark),
            me.attempt("updateProfile", displayName=mark),
            me.attempt("createApiKey", label=mark),
            me.attempt("createSpace", name=mark),
            me.attempt("createGuide", name="Orphan", nickname=mark),
            me.attempt("joinSpace", spaceId=new_room.id),
            *(me.attempt("joinGuide", guideId=one.id, nickname=mark) for one in (new_guide, left)),
            me.attempt("redeemGiftCode", **gift),
            delete(me),
        ]
        tasks += map(asyncio.create_task, racing)
        await until_waiting(moim.database, tasks)
    deletion, *late = [result.outcome for result in await asyncio.gather(*tasks)]
    assert deletion == "OK"
    assert not {"OK", "INTERNAL", "UNAVAILABLE"} & set(late), late
    assert await tables_holding(moim, mark) == set()


async def test_a_guest_of_a_space_deletes_at_once(room):
    guest = await room.guest()
    await room.say(guest, "hello")
    assert (await delete(guest)).value["deleted"] is True
    assert await room.nodes(room.owner, "messages", "content senderName") == [
        {"content": None, "senderName": "Deleted user"}
    ]


async def test_a_sign_in_that_a_classmate_could_get_only_asks(moim, staff):
    child, classmate = await code_guest(moim, uuid4().hex)
    about = {"userId": child.id, "reason": "Asked the teacher."}
    waiting = (
        f'{{ userAccounts(search: "{child.name}", deletionRequested: true) {{ totalCount }} }}'
    )
    for withdraw in (
        lambda: child.do("cancelAccountDeletion"),
        lambda: staff.admin.do("declineAccountDeletion", **about),
    ):
        assert (await delete(classmate)).value["deleted"] is False
        assert (await child.query(REQUESTED))["deletionRequestedAt"]
        assert await staff.admin.query(waiting) == {"totalCount": 1}
        await withdraw()
        assert await child.query(REQUESTED) == {"deletionRequestedAt": None}
        assert await staff.admin.query(waiting) == {"totalCount": 0}
    assert (await staff.admin.attempt("declineAccountDeletion", **about)).outcome == "WRONG_STATE"
    await delete(child)
    await staff.admin.do("deleteUser", **about)
    assert (await child.send(WHO)).codes == ["UNAUTHENTICATED"]
    assert await tables_holding(moim, child.name) == set()
    acts = await acts_on(staff.root, child.id, "action")
    assert acts == [{"action": "DELETION_DECLINED"}, {"action": "USER_DELETED"}]
