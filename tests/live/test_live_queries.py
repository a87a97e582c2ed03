"""What a client of a live query gets, and what it does not."""

import json

import pytest

from tests.support.client import OPERATIONS
from tests.support.files import upload_image
from tests.support.live import Watched, settled, watch
from tests.support.places import Circle
from tests.support.spaces import Room
from tests.support.transports import SSE, ask, sse_events, until

DOCUMENT = (OPERATIONS / "live.graphql").read_text()
NAME = "query($id: ID!) @live { space(id: $id) { name } }"


async def named(client, operation, legacy=False, **variables):
    socket = await client.socket(legacy)
    return Watched(await socket.subscribe(DOCUMENT, variables, operationName=operation))


@pytest.mark.parametrize("executor", ["breadth-first", "reference"])
async def test_a_guide_follows_its_places_and_reviews_from_another_worker(start, executor):
    circle = await Circle.with_people(await start())
    member = circle.member.at(await start(executor=executor))
    guide = await named(member, "LiveGuide", id=circle.id)
    assert await guide.next() == {"name": "점심 지도", "places": {"nodes": []}}
    place = await circle.place()
    assert (await guide.next())["places"]["nodes"][0]["stats"] == {"reviewCount": 0}
    review = await circle.review(circle.owner, place)
    assert (await guide.next())["places"]["nodes"][0]["stats"] == {"reviewCount": 1}
    await circle.owner.do("updateReview", reviewId=review, body="Edited")
    (shown,) = (await guide.next())["places"]["nodes"]
    assert shown["reviews"]["nodes"] == [{"id": review, "body": "Edited"}]


@pytest.mark.parametrize("legacy", [False, True])
async def test_a_list_gains_renames_and_loses_a_group(moim, legacy):
    person = await moim.user()
    spaces = await named(person, "LiveSpaces", legacy)
    assert await spaces.next() == {"spaces": {"nodes": []}}
    room = await Room.create(moim)
    joined = await person.do("joinSpace", "member { id }", spaceId=room.id, inviteCode=room.code)
    assert (await spaces.next())["spaces"]["nodes"] == [{"id": room.id, "name": "Room"}]
    renamed = await room.owner.run("live", "RenameSpace", spaceId=room.id, name="Hall")
    assert renamed.outcome == "OK"
    assert (await spaces.next())["spaces"]["nodes"] == [{"id": room.id, "name": "Hall"}]
    await room.owner.do("kickSpaceMember", memberId=joined["member"]["id"])
    assert await spaces.next() == {"spaces": {"nodes": []}}


@pytest.mark.parametrize("accept", [SSE["accept"], "multipart/mixed;subscriptionSpec=1.0"])
async def test_http_streams_carry_it(moim, accept):
    room = await Room.create(moim)
    body = {"query": NAME, "variables": {"id": room.id}}
    headers = room.owner.headers | {"accept": accept}

    async def parts(response):
        async for line in response.aiter_lines():
            if line.startswith('{"payload"'):
                yield "next", json.loads(line)["payload"]

    async with moim.http.stream("POST", "/graphql", json=body, headers=headers) as response:
        results = (parts if "multipart" in accept else sse_events)(response)
        assert (await anext(results))[1]["data"] == {"space": {"name": "Room"}}
        await room.owner.do("updateSpace", spaceId=room.id, name="Hall")
        assert (await anext(results))[1]["data"] == {"space": {"name": "Hall"}}

    async def closed():
        return not moim.hub.size()

    await until(closed)


async def test_the_directive_is_checked(moim):
    socket = await moim.visitor.socket()
    switched = "query($on: Boolean) @live(if: $on) { studyCredit }"
    assert (await ask(socket, switched, {"on": False})).value
    assert (await moim.visitor.send(switched, {"on": False})).value
    assert (await ask(socket, switched, {"on": None})).codes == ["BAD_USER_INPUT"]
    (plain,) = (await moim.visitor.send(switched))["errors"]
    assert plain["extensions"]["reason"] == "LIVE_QUERY_NEEDS_STREAM"
    for throttle in (-1, 60_001):
        (error,) = (await ask(socket, f"query @live(throttle: {throttle}) {{ studyCredit }}"))[
            "errors"
        ]
        assert error["extensions"]["reason"] == "THROTTLE_OUT_OF_RANGE"
    mutation = "mutation @live { signOut { userErrors { code } } }"
    assert (await ask(socket, mutation)).codes == ["GRAPHQL_VALIDATION_FAILED"]


@pytest.mark.parametrize(
    "field",
    [
        'shared(token: "t")',
        'searchBooks(cohortId: "c", query: "q")',
        'inspectDirectMessages(cohortId: "c")',
        'previewDailyMatch(cohortId: "c")',
    ],
)
async def test_a_field_with_an_effect_is_refused(moim, field):
    socket = await moim.visitor.socket()
    query = f"""query($on: Boolean!) @live(if: $on) {{ ... {{ ...Hidden }} }}
        fragment Hidden on Query {{ other: {field} {{ __typename }} }}"""
    (error,) = (await ask(socket, query, {"on": True}))["errors"]
    assert error["extensions"] == {
        "code": "GRAPHQL_VALIDATION_FAILED",
        "reason": "FIELD_NOT_LIVE",
        "params": {"field": field.partition("(")[0]},
    }
    assert (await ask(socket, query, {"on": False}))["data"] == {"other": None}


async def test_a_lost_right_changes_the_result_whatever_the_throttle(room):
    chat = await watch(room.participant, "name messages { nodes { content } }", room.id, 60_000)
    assert (await chat.next())["messages"] == {"nodes": []}
    await room.owner.do("kickSpaceMember", memberId=room.participant.member_id)
    await room.say(room.owner, "After the kick")
    result = await chat.result()
    assert result.denied == {"node.messages": "FORBIDDEN"}
    assert result.value["messages"] is None


async def test_a_token_that_is_revoked_or_expires_ends_it_but_a_renewal_does_not(moim):
    leaving, staying = await moim.user(), await moim.user("Before")
    first, second = [
        await watch(one, "viewer { user { displayName } }") for one in (leaving, staying)
    ]
    await first.next()
    await second.next()
    await leaving.do("signOut")
    assert await first.end() == "UNAUTHENTICATED"
    staying.token = (await staying.run("live", "RenewAccessToken")).value["token"]
    moim.clock.advance(minutes=5)
    await staying.do("updateProfile", displayName="After")
    assert await second.next() == {"user": {"displayName": "After"}}
    moim.clock.advance(days=15)
    assert await second.end() == "UNAUTHENTICATED"


async def test_a_change_that_the_viewer_may_not_see_sends_nothing(moim, room):
    select = "eventCursor messages { totalCount nodes { content } }"
    chat = await watch(room.participant, select, room.id)
    await chat.next()
    await room.say(room.owner, "Secret", whisperTo=room.staff.member_id)
    await settled(moim)
    assert await chat.unread() == []
    await room.say(room.owner, "Public")
    assert (await chat.next())["messages"] == {"totalCount": 1, "nodes": [{"content": "Public"}]}


async def test_a_newly_signed_address_alone_sends_nothing(moim):
    circle = await Circle.create(moim)
    photos = [await upload_image(circle.owner)]
    review = await circle.review(circle.owner, await circle.place(), photoIds=photos)
    shown = await watch(circle.owner, "body photos { url thumbnailUrl }", review)
    first = await shown.next()
    moim.clock.advance(hours=2)
    await circle.owner.do("updateReview", reviewId=review, tier="B")
    await settled(moim)
    assert await shown.unread() == []
    await circle.owner.do("updateReview", reviewId=review, body="Edited")
    assert (await shown.next())["photos"] != first["photos"]


async def test_a_burst_collapses_to_its_last_state(moim, room):
    name = await watch(room.owner, "name", room.id, throttle=60_000)
    await name.next()
    for number in range(5):
        await room.owner.do("updateSpace", spaceId=room.id, name=f"Name {number}")
    (query,) = moim.hub.live.queries

    async def last_waits():
        return query._waiting and b"Name 4" in query._waiting[0]

    await until(last_waits)
    assert await name.unread() == []
    query._send_at = 0  # The minute has passed.
    query._news.set()
    assert await name.next() == {"name": "Name 4"}
    await settled(moim)
    assert await name.unread() == []


async def test_it_takes_no_seat_and_follows_those_who_do(moim, room):
    present = await watch(room.owner, "presentCount", room.id)
    assert await present.next() == {"presentCount": 0}
    stream = await room.watch(room.participant)
    assert await present.next() == {"presentCount": 1}
    await stream.close()
    assert await present.next() == {"presentCount": 0}


async def test_it_counts_against_the_budget_of_streams(start):
    room = await Room.create(await start(max_caller_streams=2))
    await room.watch(room.owner)
    first = await watch(room.owner, "name", room.id)
    await first.next()
    assert await (await watch(room.owner, "name", room.id)).end() == "RATE_LIMITED"
    await first.stream.close()

    async def fits():
        return (await (await watch(room.owner, "name", room.id)).stream.frame())["type"] == "next"

    await until(fits)


async def test_a_worker_that_stops_asks_for_it_again(moim):
    credit = await watch(moim.visitor, "studyCredit")
    await credit.next()
    moim.hub.dismiss()
    (error,) = (await credit.stream.frame())["payload"]
    assert (error["extensions"]["code"], error["extensions"]["resume"]) == ("UNAVAILABLE", True)
