"""The owner's queue, a person's own outcomes, and the members' activity."""

QUEUE = """guideModerationQueue(guideId: $id, after: $after) { __typename
    ... on GuideJoinRequested { member { nickname } }
    ... on GuideJoinRequestClosed { memberId approved }
    ... on PlaceChangeRequested { request { id } }
    ... on PlaceChangeRequestClosed { requestId } }"""
OUTCOMES = """guideOutcomes(guideId: $id, after: $after) { __typename
    ... on GuideRoleChanged { role }
    ... on GuideMemberRemoved { reason }
    ... on PlaceChangeRequestDecided { status request { rejectionReason } }
    ... on ReviewVisibilityChanged { hidden review { body } } }"""
ACTIVITY = """guideActivity(guideId: $id, after: $after) { __typename
    ... on ReviewPosted { review { body } } }"""


async def watch(circle, client, field, after=None):
    query = f"subscription($id: ID!, $after: String) {{ {field} }}"
    return await client.subscribe(query, id=circle.id, after=after)


async def take(stream, amount):
    return [tuple(event.values()) for event in await stream.take(amount)]


async def test_the_queue_follows_requests_as_they_open_and_close(circle, start):
    owner, place = circle.owner, await circle.place()
    cursor = (await circle.read(owner, "queueCursor"))["queueCursor"]
    live = await watch(circle, owner.at(await start()), QUEUE)
    newcomer = await circle.join("신입")
    await circle.pending.do("leaveGuide", guideId=circle.id)
    request = await circle.request(circle.member, place)
    await owner.do("approvePlaceChangeRequest", requestId=request)
    expected = [
        ("GuideJoinRequested", {"nickname": "신입"}),
        ("GuideJoinRequestClosed", newcomer.member_id, True),
        ("GuideJoinRequestClosed", circle.pending.member_id, False),
        ("PlaceChangeRequested", {"id": request}),
        ("PlaceChangeRequestClosed", request),
    ]
    assert await take(live, 5) == expected
    assert await take(await watch(circle, owner, QUEUE, cursor), 5) == expected

    await owner.do("transferGuideOwnership", memberId=newcomer.member_id)
    assert await take(live, 1) == [("GuideHandedOver",)]
    assert await live.end() == "FORBIDDEN"
    assert await (await watch(circle, owner, QUEUE, cursor)).end() == "FORBIDDEN"


async def test_a_person_hears_their_own_outcomes_and_nobody_elses(circle):
    owner, me, place = circle.owner, circle.pending, await circle.place()
    mine, theirs = await watch(circle, me, OUTCOMES), await watch(circle, circle.member, OUTCOMES)
    await owner.do("approveGuideMember", memberId=me.member_id)
    await owner.do(
        "rejectPlaceChangeRequest", requestId=await circle.request(me, place), reason="영업 중"
    )
    await owner.do("hideReview", reviewId=await circle.review(me, place, body="광고"))
    assert await take(mine, 3) == [
        ("GuideRoleChanged", "MEMBER"),
        ("PlaceChangeRequestDecided", "REJECTED", {"rejectionReason": "영업 중"}),
        ("ReviewVisibilityChanged", True, {"body": "광고"}),
    ]
    await owner.do("removeGuideMember", memberId=me.member_id, reason="광고 때문에")
    assert await take(mine, 1) == [("GuideMemberRemoved", "광고 때문에")]
    assert await mine.end() == "FORBIDDEN"
    await owner.do("demoteGuideMember", memberId=circle.member.member_id)
    assert await take(theirs, 1) == [("GuideRoleChanged", "PENDING")]


async def test_a_replay_for_someone_demoted_holds_nothing_of_a_members(circle):
    owner, me, place = circle.owner, circle.member, await circle.place()
    cursor = (await circle.read(me, "viewerMember { eventCursor }"))["viewerMember"]["eventCursor"]
    await owner.do("hideReview", reviewId=await circle.review(me, place))
    await owner.do("approvePlaceChangeRequest", requestId=await circle.request(me, place))
    await owner.do("demoteGuideMember", memberId=me.member_id)
    assert await take(await watch(circle, me, OUTCOMES, cursor), 1) == [
        ("GuideRoleChanged", "PENDING")
    ]
    assert await (await watch(circle, circle.pending, OUTCOMES, cursor)).end() == "BAD_USER_INPUT"


async def test_activity_obeys_todays_rights(circle):
    owner, reader = circle.owner, circle.member
    place, closed = await circle.place(), await circle.place()
    cursor = (await circle.read(reader, "eventCursor"))["eventCursor"]
    await owner.do("hideReview", reviewId=await circle.review(owner, place, body="숨김"))
    await owner.do("deleteReview", reviewId=await circle.review(owner, place, body="지움"))
    await circle.review(owner, closed, body="숨은 곳")
    await owner.do("hidePlace", placeId=closed)
    await circle.review(owner, place, body="지난 글")
    stream = await watch(circle, reader, ACTIVITY, cursor)
    await circle.review(owner, place, body="새 글")
    assert [review["body"] for _, review in await take(stream, 2)] == ["지난 글", "새 글"]

    await owner.do("demoteGuideMember", memberId=reader.member_id)
    await circle.review(owner, place, body="회원만")
    assert await stream.end() == "FORBIDDEN"
