"""Adding and editing places, reviews and visits."""

from datetime import timedelta

from tests.support.files import upload_image
from tests.support.places import LONG_AGO, Circle, faults, nodes, race, read

BASICS = {"name": "국밥집", "address": "서울", "lat": 37.5, "lng": 127.0}


async def test_a_member_adds_a_place(circle):
    place = await circle.place(by=circle.member, category="한식")
    select = "name address lat lng category source status createdBy { nickname }"
    assert await read(circle.owner, place, select) == BASICS | {
        "category": "한식",
        "source": "USER_ADDED",
        "status": "ACTIVE",
        "createdBy": {"nickname": "민아"},
    }
    await circle.place()
    assert (
        len({one["externalId"] for one in await circle.nodes(circle.owner, "places", "externalId")})
        == 2
    )


async def test_coordinates_stay_on_the_globe(circle):
    place = await circle.place(lat=-90, lng=180)
    await circle.place(lat=90, lng=-180)
    wrong = {"lat": 90.0001, "lng": -180.0001}
    added = await circle.member.attempt("addPlace", guideId=circle.id, **BASICS | wrong)
    edited = await circle.owner.attempt("updatePlace", placeId=place, **wrong)
    assert faults(added) == faults(edited) == {"lat": "OUT_OF_RANGE", "lng": "OUT_OF_RANGE"}
    asked = await circle.member.attempt(
        "requestPlaceChange", placeId=place, type="PLACE_EDIT", proposed=wrong
    )
    assert faults(asked) == {"proposed.lat": "OUT_OF_RANGE", "proposed.lng": "OUT_OF_RANGE"}


async def test_an_external_id_is_unique_in_its_guide_also_under_a_race(circle, start):
    second = await start()

    def add(client, external_id):
        return client.attempt("addPlace", guideId=circle.id, externalId=external_id, **BASICS)

    clients = [circle.owner, circle.member, circle.owner.at(second), circle.member.at(second)] * 2
    results = await race(second, "places", [add(client, "42") for client in clients])
    assert sorted(result.outcome for result in results) == ["OK"] + ["TAKEN"] * 7
    (place,) = await circle.nodes(circle.owner, "places", "id")

    await circle.owner.do("deletePlace", placeId=place["id"])
    assert faults(await add(circle.member, " 42 ")) == {"externalId": "TAKEN"}
    await (await Circle.create(second)).place(externalId="42")


async def test_an_edit_tells_absent_from_null_and_is_found_by_search(circle):
    place = await circle.place(category="한식")
    select = "place { name address category }"
    edited = await circle.owner.do(
        "updatePlace", select, placeId=place, name="냉면집", category=None
    )
    assert edited["place"] == {"name": "냉면집", "address": "서울", "category": None}
    refused = await circle.owner.attempt("updatePlace", placeId=place, name=None, lat=None)
    assert faults(refused) == {"name": "REQUIRED", "lat": "REQUIRED"}
    found = [await circle.names(f'text: "{word}"') for word in ("냉면", "서울", "국밥", "한식")]
    assert found == [["냉면집"], ["냉면집"], [], []]


async def test_a_review_with_photos_and_a_visit(circle):
    member, place = circle.member, await circle.place()
    first, second, third = [await upload_image(member) for _ in range(3)]
    visit = {"visitedAt": LONG_AGO, "companions": "가족", "revisitIntent": "YES"}
    review = await circle.review(member, place, photoIds=[second, first, second], newVisit=visit)
    shown = await read(
        circle.owner, review, "photos { id } visit { visitedAt companions revisitIntent } editedAt"
    )
    assert shown == {
        "photos": [{"id": second}, {"id": first}],
        "visit": visit | {"visitedAt": "2020-05-01T03:00:00.000Z"},
        "editedAt": None,
    }
    circle.moim.clock.advance(minutes=1)
    await circle.review(member, place, photoIds=[third])
    assert [one["id"] for one in await nodes(member, place, "photos", "id")] == [
        third,
        second,
        first,
    ]

    async def edit(**changes):
        select = "review { photos { id } visit { id } editedAt }"
        return (await member.do("updateReview", select, reviewId=review, **changes))["review"]

    kept = await edit(body="다시 써요")
    assert (kept["photos"], bool(kept["editedAt"])) == (shown["photos"], True)
    assert (await edit(photoIds=[first, third]))["photos"] == [{"id": first}, {"id": third}]
    assert await edit(photoIds=None, visitId=None) == kept | {"photos": [], "visit": None}
    assert await edit(visitId=kept["visit"]["id"]) == kept | {"photos": []}
    changed = await member.do(
        "updateVisit",
        "visit { companions revisitIntent }",
        visitId=kept["visit"]["id"],
        companions=None,
    )
    assert changed["visit"] == {"companions": None, "revisitIntent": "YES"}
    await member.do("deleteVisit", visitId=kept["visit"]["id"])
    assert await read(member, review, "body visit { id }") == {"body": "다시 써요", "visit": None}


async def test_a_refused_review_leaves_nothing_behind(circle):
    member, place = circle.member, await circle.place()
    visit, photo = await circle.visit(member, place), await upload_image(member)
    later = (circle.moim.clock.now() + timedelta(days=2)).isoformat()
    for changes, expected in [
        ({"body": " "}, {"body": "REQUIRED"}),
        ({"body": "가" * 5_001}, {"body": "TOO_LONG"}),
        ({"photoIds": [photo] * 11}, {"photoIds": "TOO_LONG"}),
        ({"newVisit": {"visitedAt": later}}, {"newVisit.visitedAt": "OUT_OF_RANGE"}),
        ({"newVisit": {"visitedAt": LONG_AGO}, "visitId": visit}, {"newVisit": "INVALID"}),
    ]:
        input = {"placeId": place, "tier": "S", "body": "글"} | changes
        assert faults(await member.attempt("createReview", **input)) == expected
    moved = await member.attempt("updateVisit", visitId=visit, visitedAt=later)
    assert faults(moved) == {"visitedAt": "OUT_OF_RANGE"}
    await circle.owner.do("hidePlace", placeId=place)
    hidden = await circle.owner.attempt("createReview", placeId=place, tier="S", body="글")
    assert faults(hidden) == {"placeId": "WRONG_STATE"}
    assert await circle.stats(place) == ([0] * 5, None, 1)
