"""SQL statements follow the shape of a query, not the number of rows."""

import asyncio

from tests.support.files import upload_image
from tests.support.places import LONG_AGO, Circle

AUTHOR = "author { nickname } place { name }"
REVIEW = f"body {AUTHOR} photos {{ url }} visit {{ companions }}"


def page(field, select, arguments=""):
    return f"{field}(first: 5 {arguments}) {{ totalCount nodes {{ {select} }} }}"


LISTS = [
    "ratingLabels { label } categories owner { id }",
    "viewerMember { eventCursor } eventCursor queueCursor",
    page("places", "guide { name } createdBy { nickname } stats { average }"),
    page("places", "name", 'text: "국밥", sort: DISTANCE, near: {lat: 37, lng: 127}'),
    page("places", page("reviews", REVIEW)),
    page("places", page("visits", AUTHOR)),
    page("places", page("photos", "thumbnailUrl")),
    page("hiddenPlaces", "createdBy { id }"),
    page("deletedPlaces", "createdBy { id }"),
    page("hiddenReviews", REVIEW),
    page("members", "user { displayName } guide { name }"),
    page("changeRequests", AUTHOR),
    page("log", "actor { id } member { id } place { id } review { id } request { id }"),
]


async def fill(moim, owner, photo, places):
    circle = await Circle.create(moim, owner)
    for _ in range(places):
        place = await circle.place()
        review = await circle.review(
            owner, place, photoIds=[photo], newVisit={"visitedAt": LONG_AGO}
        )
    await circle.review(owner, place, photoIds=[photo])
    await owner.do("hideReview", reviewId=review)
    await owner.do(
        "rejectPlaceChangeRequest", requestId=await circle.request(owner, place), reason="아뇨"
    )
    for mutation in ("hidePlace", "deletePlace"):
        await owner.do(mutation, placeId=await circle.place())
    await circle.join()


async def test_every_list_takes_as_many_statements_for_8_guides_as_for_1(start):
    moim = await start(max_cost=1_000_000)
    owner = await moim.user()
    photo = await upload_image(owner)

    async def counts(guides):
        async def read(select):
            query = f"{{ viewer {{ guides(first: 10) {{ totalCount nodes {{ {select} }} }} }} }}"
            found = (await owner.query(query))["guides"]
            assert found["totalCount"] == len(found["nodes"]) == guides
            assert "'nodes': []" not in str(found)

        return {select: await moim.statements(read(select)) for select in LISTS}

    await fill(moim, owner, photo, 1)
    few = await counts(1)
    await asyncio.gather(*(fill(moim, owner, photo, 2) for _ in range(7)))
    assert await counts(8) == few
