"""The limits that the owner's plan sets."""

import asyncio
from uuid import uuid4

import pytest

from core.ids import split_id
from datasources.presence import Seat
from tests.spaces.helpers import problems, race, set_plan, until_present
from tests.support.spaces import Room

USAGE = "{ viewer { plan { tier } planUsage { ownedSpaces canCreateSpace } } }"


async def usage(client):
    viewer = await client.query(USAGE)
    return viewer["plan"]["tier"], *viewer["planUsage"].values()


async def seated(room, streams):
    """The streams that got a seat. The others must have ended with PLAN_REQUIRED."""
    await room.say(room.owner, "Who is here?")
    frames = [await stream.frame() for stream in streams]
    for frame in frames:
        if frame["type"] != "next":
            assert frame["payload"][0]["extensions"]["code"] == "PLAN_REQUIRED"
    return [one for one, frame in zip(streams, frames, strict=True) if frame["type"] == "next"]


async def test_plans_are_public(moim):
    select = "tier monthlyPrice currency maxSpaces maxPresent features"
    plans = await moim.visitor.query(f"{{ plans {{ {select} }} }}")
    assert [tuple(plan.values()) for plan in plans] == [
        ("FREE", 0, "KRW", 1, 10, []),
        ("PRO", 29_000, "KRW", 5, 50, ["BRANDING", "STATS"]),
        (
            "PREMIUM",
            99_000,
            "KRW",
            None,
            200,
            ["BRANDING", "STATS", "API_KEYS", "PRIORITY_SUPPORT"],
        ),
    ]


async def test_racing_creations_stop_at_the_plans_limit(moim, start):
    servers = [moim, await start()]
    for plan, made in (("FREE", 1), ("PRO", 5), ("PREMIUM", 8)):
        mina = await moim.user(plan=plan)
        assert await usage(mina) == (plan, 0, True)
        outcomes = await race(mina.at(one).attempt("createSpace", name="A") for one in servers * 4)
        assert (outcomes["OK"], outcomes["PLAN_REQUIRED"]) == (made, 8 - made)
        assert await usage(mina) == (plan, made, plan == "PREMIUM")


async def test_racing_transfers_and_creations_stop_at_the_recipients_limit(moim, start):
    servers = [moim, await start()]
    mina, rooms = await moim.user(), [await Room.create(moim) for _ in range(4)]
    attempts = []
    for room, server in zip(rooms, servers * 2, strict=True):
        id = (await mina.do("joinSpace", "member { id }", spaceId=room.id))["member"]["id"]
        attempts.append(room.owner.at(server).attempt("transferSpaceOwnership", memberId=id))
    attempts += [mina.at(server).attempt("createSpace", name="Mine") for server in servers]
    assert await race(attempts) == {"OK": 1, "PLAN_REQUIRED": 5}
    assert await usage(mina) == ("FREE", 1, False)
    for room in rooms:
        owners = await room.read(mina, "members(role: OWNER) { totalCount }")
        assert owners == {"members": {"totalCount": 1}}


async def test_a_refused_transfer_does_not_tell_the_recipients_plan(room):
    messages = set()
    for plan, limit in (("FREE", 1), ("PRO", 5)):
        heir = await room.join(plan=plan)
        for _ in range(limit):
            await heir.do("createSpace", name="Mine")
        result = await room.owner.attempt("transferSpaceOwnership", memberId=heir.member_id)
        assert result.codes == ["PLAN_REQUIRED"]
        messages.add(result["errors"][0]["message"])
    assert len(messages) == 1


async def test_deleting_or_handing_over_a_space_makes_room(moim):
    room = await Room.create(moim, plan="FREE")
    heir = await room.join()
    await room.owner.do("transferSpaceOwnership", memberId=heir.member_id)
    await room.owner.do("createSpace", name="Next")
    assert (await heir.attempt("createSpace", name="Next")).codes == ["PLAN_REQUIRED"]
    await heir.do("deleteSpace", spaceId=room.id)
    await heir.do("createSpace", name="Next")


async def test_racing_arrivals_fill_exactly_ten_seats_and_staff_still_enter(moim, start):
    servers = [moim, await start()]
    room = await Room.create(moim, plan="FREE")
    staff, people = await room.join(staff=True), [await room.join(plan="PRO") for _ in range(14)]
    streams = await asyncio.gather(
        *(room.watch(p.at(servers[n % 2])) for n, p in enumerate(people))
    )
    inside = await seated(room, streams)
    assert len(inside) == 10
    waiting = next(p for p, stream in zip(people, streams, strict=True) if stream not in inside)

    await room.say(waiting, "I can still write")
    second_tab = await room.watch(people[streams.index(inside[0])])
    above = [await room.watch(staff), await room.watch(room.owner)]
    assert await seated(room, [second_tab, *above]) == [second_tab, *above]
    await until_present(room, 12)
    for stream in (*above, inside[1]):
        assert await (await room.watch(waiting)).end() == "PLAN_REQUIRED"
        count = (await room.read(room.owner, "presentCount"))["presentCount"]
        await stream.close()
        await until_present(room, count - 1)
    assert await seated(room, [await room.watch(waiting)])


@pytest.mark.parametrize(("plan", "seats"), [("PRO", 50), ("PREMIUM", 200)])
async def test_the_last_seat_of_a_larger_plan(moim, plan, seats):
    room = await Room.create(moim, plan=plan)
    people = [await room.join() for _ in range(3)]
    for _ in range(seats - 1):  # Taken directly: so many sockets would be slow.
        await moim.services.presence.enter(Seat(split_id(room.id)[1], uuid4()), None)
    assert len(await seated(room, await asyncio.gather(*map(room.watch, people)))) == 1


async def test_branding_needs_the_plan_and_waits_out_a_downgrade(moim):
    branding = {"color": "#112233"}
    mina = await moim.user()
    refused = await mina.attempt("createSpace", name="A", branding=branding)
    assert (refused.codes, await usage(mina)) == (["PLAN_REQUIRED"], ("FREE", 0, True))

    room = await Room.create(moim, branding=branding)
    await set_plan(moim, room.owner, "FREE")
    assert await room.read(mina, "branding { color }") == {"branding": None}
    for client in (room.owner, await moim.user(role="SUPER_ADMIN", plan="PREMIUM")):
        refused = await client.attempt("updateSpace", spaceId=room.id, branding=branding)
        assert refused.codes == ["PLAN_REQUIRED"]
    await set_plan(moim, room.owner, "PREMIUM")
    assert await room.read(mina, "branding { color }") == {"branding": branding}
    await set_plan(moim, room.owner, "FREE")
    await room.owner.do("updateSpace", spaceId=room.id, branding=None)


async def test_a_plan_lapses_at_its_end_unless_it_is_set_again(moim):
    branding = {"color": "#112233"}
    room = await Room.create(moim, branding=branding)
    await moim.database.fetch(
        "UPDATE users SET plan_expires_at = $2::timestamptz + interval '1 hour' WHERE id = $1",
        *(split_id(room.owner.id)[1], moim.clock.now()),
    )
    moim.clock.advance(minutes=59, seconds=59)
    assert await usage(room.owner) == ("PRO", 1, True)

    moim.clock.advance(seconds=1)
    assert await usage(room.owner) == ("FREE", 1, False)
    assert await room.read(room.owner, "branding { color }") == {"branding": None}
    assert (await room.owner.attempt("createSpace", name="Next")).codes == ["PLAN_REQUIRED"]

    await set_plan(moim, room.owner, "PRO")
    assert await usage(room.owner) == ("PRO", 1, True)
    assert await room.read(room.owner, "branding { color }") == {"branding": branding}


async def test_a_downgrade_keeps_the_spaces_and_only_full_accounts_get_a_plan(room, moim):
    await room.owner.do("createSpace", name="Second")
    await set_plan(moim, room.owner, "FREE")
    assert await usage(room.owner) == ("FREE", 2, False)
    await room.say(room.owner, "Still here")
    admin = await moim.user(role="SUPER_ADMIN")
    for client in (await room.guest(), await moim.user(kind="ANONYMOUS")):
        result = await admin.attempt("grantPlan", userId=client.id, tier="PRO", reason="A school")
        assert problems(result) == [("FULL_ACCOUNT_REQUIRED", "userId")]
