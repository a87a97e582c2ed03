"""Mutes, kicks and bans."""

from tests.spaces.helpers import is_in, node, problems, race

SELECT = "restriction restrictedUntil restrictedBy { id } restrictionReason"
FREE = {"restriction": "NONE"} | dict.fromkeys(
    ["restrictedUntil", "restrictedBy", "restrictionReason"]
)


async def restriction(client):
    return (await node(client, client.member_id, SELECT)).value


async def speak(room, client):
    return (await client.attempt("sendChatMessage", spaceId=room.id, content="Hi")).outcome


async def banned(room):
    return [member["id"] for member in await room.nodes(room.staff, "bannedMembers", "id")]


async def test_a_mute_says_who_and_why_and_lapses_by_itself(room, moim):
    mina = room.participant
    assert await restriction(mina) == FREE
    await room.staff.do("muteSpaceMember", memberId=mina.member_id, minutes=5, reason="도배")
    muted = await restriction(mina)
    until = muted.pop("restrictedUntil")
    assert is_in(moim, until, minutes=5)
    by = {"id": room.staff.id}
    assert muted == {"restriction": "MUTED", "restrictedBy": by, "restrictionReason": "도배"}
    refused = await mina.attempt("sendChatMessage", spaceId=room.id, content="Hi")
    assert refused["errors"][0]["extensions"]["until"] == until
    moim.clock.advance(minutes=5, microseconds=-1)
    assert await speak(room, mina) == "FORBIDDEN"
    moim.clock.advance(microseconds=1)
    assert await speak(room, mina) == "OK"
    assert await restriction(mina) == FREE


async def test_a_muted_member_reads_but_sends_nothing(room):
    owner = room.owner.member_id
    await room.watch(room.owner)
    for client in (room.participant, room.staff, await room.guest()):
        party = await room.party(client)
        await room.owner.do("muteSpaceMember", memberId=client.member_id, minutes=5)
        stream = await room.watch(client)
        message = {"spaceId": room.id, "content": "Hi"}
        attempts = [
            ("sendChatMessage", message),
            ("sendChatMessage", message | {"whisperTo": owner}),
            ("sendChatMessage", message | {"partyId": party}),
            ("createSpaceParty", {"spaceId": room.id, "name": "Read this"}),
            ("sendSpaceSignal", {"memberId": owner, "payload": "offer"}),
        ]
        assert await race(client.attempt(name, **input) for name, input in attempts) == {
            "FORBIDDEN": 5
        }
        await room.say(room.owner, "Quiet", whisperTo=client.member_id)
        assert (await stream.next())["message"]["content"] == "Quiet"
        assert (await room.texts(client))[-1] == "Quiet"
        await room.owner.do("unmuteSpaceMember", memberId=client.member_id)
        assert await restriction(client) == FREE
        for name, input in attempts:
            await client.do(name, **input)


async def test_muted_staff_still_moderate(room):
    await room.owner.do("muteSpaceMember", memberId=room.staff.member_id, minutes=5)
    await room.staff.do("deleteChatMessage", messageId=await room.say(room.participant, "Spam"))
    assert await room.texts(room.staff) == [None]


async def test_a_mute_outlasts_leaving_a_kick_and_a_ban(room):
    mina, target = room.participant, {"memberId": room.participant.member_id}
    await room.staff.do("muteSpaceMember", minutes=5, **target)
    muted = await restriction(mina)
    for steps in (
        [(mina, "leaveSpace", {"spaceId": room.id})],
        [(room.staff, "kickSpaceMember", target)],
        [
            (room.staff, "kickSpaceMember", target | {"ban": True}),
            (room.staff, "unbanSpaceMember", target),
        ],
    ):
        for actor, mutation, input in steps:
            await actor.do(mutation, **input)
        assert await room.enter(mina) == "OK"
        assert await speak(room, mina) == "FORBIDDEN"
        assert await restriction(mina) == muted


async def test_a_muted_caller_cannot_come_back_as_a_new_guest(room):
    as_guest = {"spaceId": room.id, "name": "Someone else"}
    people = [await room.guest(), room.participant]
    for client in people:
        await room.staff.do("muteSpaceMember", memberId=client.member_id, minutes=5)
        assert (await client.attempt("joinSpaceAsGuest", **as_guest)).codes == ["FORBIDDEN"]
        await client.do("leaveSpace", spaceId=room.id)
        assert (await client.attempt("joinSpaceAsGuest", **as_guest)).codes == ["FORBIDDEN"]
        assert (await room.enter(client), await speak(room, client)) == ("OK", "FORBIDDEN")
    room.moim.clock.advance(minutes=5)
    for client in people:
        await client.do("joinSpaceAsGuest", **as_guest)


async def test_a_mute_holds_in_its_own_space_only_and_a_new_one_replaces_it(room, moim):
    mina = room.participant
    await room.staff.do("muteSpaceMember", memberId=mina.member_id, minutes=60, reason="First")
    own = (await mina.do("createSpace", "space { id }", name="Mine"))["space"]["id"]
    await mina.do("sendChatMessage", spaceId=own, content="Hi")
    await room.owner.do("muteSpaceMember", memberId=mina.member_id, minutes=1)
    now = await restriction(mina)
    assert is_in(moim, now["restrictedUntil"], minutes=1)
    assert (now["restrictedBy"], now["restrictionReason"]) == ({"id": room.owner.id}, None)


async def test_a_kicked_member_loses_the_chat_and_their_role_but_may_rejoin(room):
    await room.say(room.owner, "Hello")
    select = "member { isActive role restriction }"
    kicked = await room.owner.do("kickSpaceMember", select, memberId=room.staff.member_id)
    assert kicked["member"] == {"isActive": False, "role": "PARTICIPANT", "restriction": "NONE"}
    assert (await room.look(room.staff, "messages { totalCount }")).codes == ["FORBIDDEN"]
    assert len(await room.nodes(room.owner, "members", "id")) == 2
    back = await room.staff.do("joinSpace", "member { id role }", spaceId=room.id)
    assert back["member"] == {"id": room.staff.member_id, "role": "PARTICIPANT"}
    assert await room.texts(room.staff) == ["Hello"]


async def test_a_ban_holds_until_it_is_lifted(room, moim):
    for client in (room.participant, await room.guest()):
        await room.staff.do("kickSpaceMember", memberId=client.member_id, ban=True, reason="욕설")
        moim.clock.advance(days=5)
        assert await restriction(client) == {
            "restriction": "BANNED",
            "restrictedUntil": None,
            "restrictedBy": {"id": room.staff.id},
            "restrictionReason": "욕설",
        }
        assert await banned(room) == [client.member_id]
        assert await room.enter(client) == "FORBIDDEN"
        as_guest = await client.attempt("joinSpaceAsGuest", spaceId=room.id, name="New")
        assert as_guest.codes == ["FORBIDDEN"]

        await room.staff.do("unbanSpaceMember", memberId=client.member_id)
        assert (await banned(room), await restriction(client)) == ([], FREE)
        assert await speak(room, client) == "FORBIDDEN"
        assert await room.enter(client) == "OK"
        assert await speak(room, client) == "OK"


async def test_a_timed_ban_lapses_and_leaving_first_does_not_dodge_it(room, moim):
    mina = room.participant
    await mina.do("leaveSpace", spaceId=room.id)
    await room.staff.do("kickSpaceMember", memberId=mina.member_id, ban=True, banMinutes=30)
    assert is_in(moim, (await restriction(mina))["restrictedUntil"], minutes=30)
    moim.clock.advance(minutes=30, microseconds=-1)
    assert (await room.enter(mina), await banned(room)) == ("FORBIDDEN", [mina.member_id])
    moim.clock.advance(microseconds=1)
    assert (await banned(room), await restriction(mina)) == ([], FREE)
    assert await room.enter(mina) == "OK"


async def test_a_ban_wins_against_racing_joins(room):
    mina = room.participant
    await mina.do("leaveSpace", spaceId=room.id)
    attempts = [mina.attempt("joinSpace", spaceId=room.id) for _ in range(6)]
    attempts.insert(2, room.staff.attempt("kickSpaceMember", memberId=mina.member_id, ban=True))
    assert set(await race(attempts)) <= {"OK", "FORBIDDEN"}
    found = await node(mina, mina.member_id, "isActive restriction")
    assert found.value == {"isActive": False, "restriction": "BANNED"}


async def test_bad_lengths_and_reasons_restrict_nobody(room):
    year = 365 * 24 * 60
    for mutation, input, problem in [
        ("muteSpaceMember", {"minutes": 0}, ("OUT_OF_RANGE", "minutes")),
        ("muteSpaceMember", {"minutes": -5}, ("OUT_OF_RANGE", "minutes")),
        ("muteSpaceMember", {"minutes": year + 1}, ("OUT_OF_RANGE", "minutes")),
        ("muteSpaceMember", {"minutes": 1, "reason": "x" * 501}, ("TOO_LONG", "reason")),
        ("kickSpaceMember", {"reason": "a\x00"}, ("INVALID", "reason")),
        ("kickSpaceMember", {"ban": True, "banMinutes": 0}, ("OUT_OF_RANGE", "banMinutes")),
        ("kickSpaceMember", {"banMinutes": 5}, ("INVALID", "banMinutes")),
    ]:
        result = await room.staff.attempt(mutation, memberId=room.participant.member_id, **input)
        assert problems(result) == [problem], input
    assert await speak(room, room.participant) == "OK"
