from gateway.demo import places
from gateway.demo.cast import Cast
from resolvers.accounts import tokens
from resolvers.context import as_operator
from tests.support.places import nodes, read


async def test_the_demo_guide_has_60_places_with_5_reviews_each(moim):
    async with as_operator(moim.services) as ctx:
        cast = Cast(ctx)
        await places.fill(cast)
        people = {
            name: moim.client((await tokens.issue(ctx, await cast.persona(name))).token)
            for name in cast.personas
        }
    guide, owner = cast.ids["guide"], people["guide-owner"]
    for role in ("OWNER", "MEMBER", "PENDING"):
        seen = await read(people[f"guide-{role.lower()}"], guide, "viewerMember { role }")
        assert seen == {"viewerMember": {"role": role}}

    select = "stats { reviewCount } reviews(first: 5) { nodes { body author { nickname } } }"
    found = await nodes(people["guide-member"], guide, "places", select)
    assert len(found) >= 60
    assert min(place["stats"]["reviewCount"] for place in found) >= 5
    assert {len(place["reviews"]["nodes"]) for place in found} == {5}
    recount = await owner.do("recomputePlaceStats", "correctedCount", guideId=guide)
    assert recount["correctedCount"] == 0

    ids = list(cast.ids.values())
    named = await owner.query("query($ids: [ID!]!) { nodes(ids: $ids) { __typename } }", ids=ids)
    assert {node["__typename"] for node in named} == {
        *("Guide", "GuideAuthor", "GuideLogEntry", "GuideMember"),
        *("Place", "PlaceChangeRequest", "Review", "Visit"),
    }
