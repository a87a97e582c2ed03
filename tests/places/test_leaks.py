"""No filter, sort, count, lookup or payload gives away what a viewer may not read."""

import json

from tests.support.files import upload_image
from tests.support.places import Circle, faults, look, nodes, read


def missing_like(id):
    return id[:-32] + "0" * 32


async def test_what_people_wrote_changes_nothing_that_a_visitor_gets(moim):
    """Two guides alike in public, and unlike in all else, answer every search alike."""
    searches = [f'text: "{word}"' for word in ("비밀", "가족", "민아", "광고", "숨은")]
    searches += [f"tier: {tier}" for tier in "SABCF"] + ['category: "숨은 분류"']
    searches += ["sort: NAME", "sort: NEWEST", "sort: RATING"]
    page = "totalCount nodes { ...Public } pageInfo { hasNextPage }"
    lists = " ".join(f"list{n}: places({one}) {{ {page} }}" for n, one in enumerate(searches))
    query = f"""query($id: ID!) {{ guide(id: $id) {{ categories {lists} }} }}
        fragment Public on Place {{ name stats {{ reviewCount average tier visitCount }} }}"""
    answers = []
    for secrets in (False, True):
        circle = await Circle.with_people(moim)
        owner, writer = circle.owner, circle.member if secrets else circle.owner
        for name, tier in (("가", "B"), ("나", "S")):
            moim.clock.advance(minutes=1)
            place = await circle.place(name, by=writer, category="한식")
            await circle.visit(writer, place, companions="가족" if secrets else None)
            await circle.review(writer, place, tier, "비밀" if secrets else "글")
        if secrets:
            await owner.do("hideReview", reviewId=await circle.review(writer, place, "F", "광고"))
            await circle.request(writer, place, name="비밀")
            for mutation in ("hidePlace", "deletePlace"):
                await owner.do(mutation, placeId=await circle.place("숨은", category="숨은 분류"))
        answers += [await one.query(query, id=circle.id) for one in (moim.visitor, circle.pending)]
    assert answers[0]["list13"]["nodes"][0]["name"] == "나"
    assert answers[1:] == answers[:1] * 3


async def test_a_denial_is_the_same_whether_or_not_anything_is_behind_it(circle):
    empty, full = await circle.place(), await circle.place()
    await circle.visit(circle.member, full)
    await circle.review(circle.member, full, photoIds=[await upload_image(circle.member)])
    cursor = await read(circle.member, full, "reviews { pageInfo { endCursor } }")
    select = f"""photos {{ totalCount }} visits {{ totalCount }}
        a: reviews(tier: A) {{ totalCount }}
        reviews(before: "{cursor["reviews"]["pageInfo"]["endCursor"]}") {{ totalCount }}"""
    for client in (circle.pending, circle.moim.visitor):
        first, second = [await look(client, place, select) for place in (empty, full)]
        assert set(first.value.values()) == {None}
        assert (first.value, first.denied) == (second.value, second.denied)


async def test_a_hidden_or_deleted_place_is_like_a_missing_one_to_all_but_the_owner(circle):
    member, owner = circle.member, circle.owner
    for mutation, listed in (("hidePlace", "hiddenPlaces"), ("deletePlace", "deletedPlaces")):
        place = await circle.place(by=member)
        things = [place, await circle.review(member, place), await circle.visit(member, place)]
        request = await circle.request(member, place)
        await owner.do(mutation, placeId=place)

        for client, id in [(circle.moim.visitor, place), *((member, id) for id in things)]:
            assert (await look(client, id))["errors"] == (await look(client, missing_like(id)))[
                "errors"
            ]
        assert (await member.send(f'{{ place(id: "{place}") {{ id }} }}')).codes == ["NOT_FOUND"]
        assert (await look(member, request, "place { name }")).denied == {"node.place": "NOT_FOUND"}
        attempts = [
            await member.attempt("createReview", placeId=place, tier="A", body="글"),
            await member.attempt("requestPlaceChange", placeId=place, type="PLACE_DELETE"),
            await member.attempt("updateReview", "review { place { name } }", reviewId=things[1]),
            await member.attempt("deleteVisit", "place { name }", visitId=things[2]),
        ]
        assert [attempt.outcome for attempt in attempts] == ["NOT_FOUND"] * 4
        assert await circle.names(client=member) == await circle.names(client=owner) == []
        assert await circle.nodes(owner, listed, "id") == [{"id": place}]
        assert [(await read(owner, id, "id"))["id"] for id in things] == things

    await owner.do("restorePlace", placeId=place)
    assert await nodes(member, place, "reviews", "id") == [{"id": things[1]}]


async def test_a_hidden_review_is_for_its_author_and_the_owner(circle):
    author, other, place = circle.member, await circle.join(), await circle.place()
    review = await circle.review(author, place, "F", photoIds=[await upload_image(author)])
    await circle.owner.do("hideReview", reviewId=review, reason="광고")
    await author.do("updateReview", reviewId=review, body="고쳤어요")

    for client in (author, circle.owner):
        shown = await nodes(client, place, "reviews", "body hiddenReason")
        assert shown == [{"body": "고쳤어요", "hiddenReason": "광고"}]
    assert (await look(other, review)).denied == {"node": "NOT_FOUND"}
    for connection, arguments in (("reviews", ""), ("reviews", "tier: F"), ("photos", "")):
        assert await nodes(other, place, connection, "id", arguments) == []
    assert await circle.stats(place) == ([0] * 5, None, 0)
    assert await circle.nodes(circle.owner, "hiddenReviews", "id") == [{"id": review}]

    await circle.owner.do("restoreReview", reviewId=review)
    assert await nodes(other, place, "reviews", "hiddenReason") == [{"hiddenReason": None}]
    assert len(await nodes(other, place, "photos", "id")) == 1


async def test_an_author_leads_to_no_account_and_to_no_other_guide(circle):
    author, other, place = circle.member, await circle.join(), await circle.place()
    await circle.review(author, place)
    (review,) = await nodes(other, place, "reviews", "author { __typename id nickname }")
    assert review["author"] == {
        "__typename": "GuideAuthor",
        "id": author.author_id,
        "nickname": "민아",
    }
    assert author.id[-32:] not in json.dumps(review)
    elsewhere = await Circle.create(circle.moim, author)
    assert elsewhere.owner.author_id != author.author_id
    assert (await look(other, elsewhere.owner.author_id)).codes == ["FORBIDDEN"]

    asked = [place, author.author_id, author.member_id]
    found = await other.send("query($ids: [ID!]!) { nodes(ids: $ids) { id } }", {"ids": asked})
    assert found.value == [{"id": place}, {"id": author.author_id}, None]


async def test_a_payload_shows_only_what_its_caller_may_see_afterwards(circle):
    place = await circle.place()
    await circle.review(circle.member, place)
    inside = "guide { owner { id } places { nodes { reviews { totalCount } } } }"
    closed = {"owner": None, "places": {"nodes": [{"reviews": None}]}}
    select, outsider = f"member {{ {inside} }}", await circle.moim.user()
    # A nickname in use is not refused, as that would tell who is in the guide.
    joined = await outsider.attempt("joinGuide", select, guideId=circle.id, nickname="민아")
    left = await circle.member.attempt("leaveGuide", select, guideId=circle.id)
    assert joined.value["member"]["guide"] == left.value["member"]["guide"] == closed

    heir = await circle.join()
    select = "guide { members { totalCount } log { totalCount } }"
    handed = await circle.owner.attempt("transferGuideOwnership", select, memberId=heir.member_id)
    assert handed.value["guide"] == {"members": None, "log": None}


async def test_a_review_cannot_reach_someone_elses_visit(circle):
    place, elsewhere = await circle.place(), await Circle.create(circle.moim)
    foreign = await elsewhere.visit(elsewhere.owner, await elsewhere.place())
    cases = {
        foreign: "NOT_FOUND",
        missing_like(foreign): "NOT_FOUND",
        await circle.visit(circle.owner, place): "INVALID",
        await circle.visit(circle.member, await circle.place()): "INVALID",
    }
    review = await circle.review(circle.member, place)
    for visit, code in cases.items():
        new = {"placeId": place, "tier": "A", "body": "글"}
        for mutation, input in (("createReview", new), ("updateReview", {"reviewId": review})):
            result = await circle.member.attempt(mutation, visitId=visit, **input)
            assert faults(result) == {"visitId": code}
