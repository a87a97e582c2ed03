"""The operations that frontends are written against."""

from tests.support.places import Circle


async def run(client, operation, **variables):
    result = await client.run("places", operation, **variables)
    assert "errors" not in result, result
    assert not result.value.get("userErrors"), result
    return result.value


async def test_from_a_new_guide_to_its_page(moim):
    owner, mina = await moim.user(), await moim.user()
    guide = (await run(owner, "CreateGuide", name="점심", nickname="지기"))["guide"]["id"]
    member = (await run(mina, "JoinGuide", guideId=guide, nickname="민아"))["member"]
    assert member["role"] == "PENDING"
    approved = await run(owner, "ApproveGuideMember", memberId=member["id"])
    assert approved["member"] == member | {"role": "MEMBER"}
    basics = {"name": "달빛 국밥", "address": "서울 중구", "lat": 37.5665, "lng": 126.978}
    place = (await run(mina, "AddPlace", guideId=guide, externalId="1", **basics))["place"]
    written = {"tier": "S", "body": "국물이 깊어요"}
    review = (await run(mina, "CreateReview", placeId=place["id"], **written))["review"]
    public = place | basics | {"stats": {"reviewCount": 1}}

    (shown,) = (await run(owner, "GuidePage", id=guide))["places"]["nodes"]
    author = {"id": member["id"].replace("GuideMember", "GuideAuthor"), "nickname": "민아"}
    assert shown == public | {"reviews": {"nodes": [review | written | {"author": author}]}}

    for client, code in ((moim.visitor, "UNAUTHENTICATED"), (await moim.user(), "FORBIDDEN")):
        page = await client.run("places", "GuidePage", id=guide)
        assert page.value["places"]["nodes"] == [public | {"reviews": None}]
        assert page.denied == {"guide.places.nodes.0.reviews": code}


async def test_the_page_takes_the_same_few_statements_for_2_places_as_for_50(moim):
    counts = {}
    for size in (2, 50):
        circle = await Circle.with_people(moim)
        rows = [("name", "lat", "lng"), *((f"가게 {n}", 37, 127) for n in range(size))]
        await circle.import_file(rows)
        for n, place in enumerate(await circle.nodes(circle.owner, "places", "id")):
            await circle.review((circle.owner, circle.member)[n % 2], place["id"])

        async def page(client, id=circle.id, size=size):
            places = (await client.run("places", "GuidePage", id=id)).value["places"]["nodes"]
            assert [place["stats"]["reviewCount"] for place in places] == [1] * size

        readers = (circle.owner, circle.member, circle.pending, moim.visitor)
        counts[size] = [await moim.statements(page(client)) for client in readers]
    assert counts[50] == counts[2]
    assert max(counts[50]) <= 6
