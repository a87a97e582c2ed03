"""Every operation in docs/frontend.md runs, and does what the page says."""

import json
import re
from uuid import uuid4

from graphql import parse

from tests.support import manual

GUIDE = manual.operations("frontend")


async def test_the_guide_from_top_to_bottom(start_demo):
    moim, ran = await start_demo(), set()
    people, ids = moim.personas, moim.ids

    async def send(persona, operation, key=None, **variables):
        ran.add(operation)
        return await people[persona].send(GUIDE, variables, operation=operation, key=key)

    async def run(*arguments, **variables):
        result = await send(*arguments, **variables)
        assert "errors" not in result, result
        return result.value

    assert await run("visitor", "Me") == {"status": "GUEST", "user": None}
    assert (await run("member", "Me"))["status"] == "MEMBER"

    table = re.findall(r"^\| `([a-z-]+)` \|.*\| `?(\w+)`? \|.*\|$", manual.page("frontend"), re.M)
    assert len(table) == 3
    for persona, code in table:
        result = await send(persona, "GuideFront", id=ids["guide"])
        (place,) = result.value["places"]["nodes"]
        assert place["stats"]["reviewCount"] > 0
        assert (result.codes or ["none"]) == [code]
        assert bool(place["reviews"]) == (code == "none")

    assert (await run("space-staff", "Menus", id=ids["space"]))["viewerPermissions"]

    places, page = [], {"hasNextPage": True, "endCursor": None}
    while page["hasNextPage"]:
        listed = (await run("visitor", "Places", id=ids["guide"], after=page["endCursor"]))[
            "places"
        ]
        places, page = places + listed["nodes"], listed["pageInfo"]
    assert len({place["id"] for place in places}) == listed["totalCount"] > 25
    assert await run("visitor", "Refetch", id=places[0]["id"]) == places[0]

    start = (await run("space-participant", "Chat", id=ids["space"]))["eventCursor"]
    blank = await run("space-staff", "Say", spaceId=ids["space"], content=" ")
    assert [blank] == [json.loads(one) for one in manual.examples("frontend", "json")]
    key = str(uuid4())
    first, again, other = [
        (await run("space-staff", "Say", one, spaceId=ids["space"], content="안녕"))["message"]
        for one in (key, key, None)
    ]
    assert first == again != other

    async def next_message(after):
        ran.add("ChatEvents")
        socket = await people["space-participant"].socket()
        variables = {"spaceId": ids["space"], "after": after}
        event = await (await socket.subscribe(GUIDE, variables, operationName="ChatEvents")).next()
        return event["message"]["id"], event["cursor"]

    seen, cursor = await next_message(start)
    assert (seen, (await next_message(cursor))[0]) == (first["id"], other["id"])

    assert (await run("outsider", "NewSpace", name="One"))["space"]
    assert (await send("outsider", "NewSpace", name="Two")).codes == ["PLAN_REQUIRED"]

    assert ran == {operation.name.value for operation in parse(GUIDE).definitions}
