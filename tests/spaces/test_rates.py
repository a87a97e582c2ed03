"""The rates of moderation, per actor and space."""

import pytest

from tests.spaces.helpers import race
from tests.support.spaces import Room

RATES = {
    "deleteChatMessage": 10,
    "muteSpaceMember": 5,
    "kickSpaceMember": 3,
    "postSpaceAnnouncement": 1,
}


async def inputs(room, mutation, amount):
    """Inputs that would each have an effect of their own."""
    if mutation == "postSpaceAnnouncement":
        return [{"spaceId": room.id, "content": "Hear"}] * amount
    if mutation == "kickSpaceMember":
        return [{"memberId": (await room.join()).member_id} for _ in range(amount)]
    sender = await room.join()
    if mutation == "muteSpaceMember":
        return [{"memberId": sender.member_id, "minutes": 5}] * amount
    return [{"messageId": await room.say(sender, "Spam")} for _ in range(amount)]


async def logged(room):
    return (await room.read(room.owner, "log { totalCount }"))["log"]["totalCount"]


@pytest.mark.parametrize(("mutation", "limit"), RATES.items())
async def test_a_rate_holds_across_servers_for_one_actor_in_one_space(
    room, moim, start, mutation, limit
):
    servers = [moim, await start()]
    *burst, by_another, later = await inputs(room, mutation, limit + 5)
    before = await logged(room)
    outcomes = await race(
        room.owner.at(servers[n % 2]).attempt(mutation, **input) for n, input in enumerate(burst)
    )
    assert outcomes == {"OK": limit, "RATE_LIMITED": 3}
    assert await logged(room) == before + limit

    admin = await moim.user(role="SUPER_ADMIN")
    await admin.do(mutation, **by_another)
    second = await Room.create(moim)
    heir = await room.owner.do("joinSpace", "member { id }", spaceId=second.id)
    await second.owner.do("transferSpaceOwnership", memberId=heir["member"]["id"])
    await room.owner.do(mutation, **(await inputs(second, mutation, 1))[0])

    moim.clock.advance(seconds=59)
    (error,) = (await room.owner.attempt(mutation, **later))["errors"]
    assert (error["extensions"]["code"], error["extensions"]["retryAfter"]) == ("RATE_LIMITED", 1)
    moim.clock.advance(seconds=1)
    await room.owner.do(mutation, **later)


async def test_denied_attempts_and_other_acts_use_up_no_allowance(room, moim):
    outsider = await moim.user()
    for mutation, limit in RATES.items():
        wanted = await inputs(room, mutation, limit)
        for client in (room.participant, outsider, moim.visitor):
            denied = await race(client.attempt(mutation, **input) for input in wanted)
            assert denied == {"FORBIDDEN" if client.token else "UNAUTHENTICATED": limit}
        text = "content" if "content" in wanted[0] else "reason"
        assert (await room.owner.attempt(mutation, **wanted[0] | {text: "\0"})).outcome == "INVALID"
        assert await race(room.owner.attempt(mutation, **one) for one in wanted) == {"OK": limit}


async def test_each_alias_in_a_request_counts(room):
    field = 'postSpaceAnnouncement(input: {spaceId: $id, content: "Hear"}) { message { id } }'
    result = await room.owner.send(
        f"mutation($id: ID!) {{ a: {field} b: {field} }}", {"id": room.id}
    )
    assert result.denied == {"b": "RATE_LIMITED"}
    assert await room.texts(room.owner) == ["Hear"]
