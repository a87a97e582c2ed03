"""A stream ends as soon as its reader loses the right to it."""

import asyncio

from tests.support.spaces import EVENTS

PRESENCE = "subscription($id: ID!) { spacePresence(spaceId: $id) { isSnapshot } }"
SIGNALS = "subscription($id: ID!) { spaceSignals(spaceId: $id) { payload } }"
MODERATE = """
mutation($message: ID!, $member: ID!, $space: ID!) {
  deleteChatMessage(input: {messageId: $message}) { userErrors { code } }
  muteSpaceMember(input: {memberId: $member, minutes: 5}) { userErrors { code } }
  kickSpaceMember(input: {memberId: $member, reason: "spam"}) { userErrors { code } }
  sendChatMessage(input: {spaceId: $space, content: "after the kick"}) { userErrors { code } }
}
"""


async def ending(stream):
    while (frame := await stream.frame())["type"] == "next":
        assert "spacePresence" in frame["payload"]["data"], frame
    return frame["payload"][0]["extensions"]["code"]


async def test_idle_streams_of_every_kind_end_on_another_server(start, moim, room):
    other = await start()
    expiring = room.participant
    moim.clock.advance(days=13)
    leaving, revoked, staying = [await room.join() for _ in range(3)]
    admin = await moim.user(role="SUPER_ADMIN")
    streams = {}
    for client in (expiring, leaving, revoked, staying, admin):
        socket = await client.at(other).socket()
        streams[client] = [
            await socket.subscribe(EVENTS, {"spaceId": room.id}),
            *[await socket.subscribe(one, {"id": room.id}) for one in (PRESENCE, SIGNALS)],
        ]

    await leaving.do("signOut")
    (token,) = (await revoked.query("{ viewer { tokens { nodes { id } } } }"))["tokens"]["nodes"]
    await revoked.do("revokeAccessToken", tokenId=token["id"])
    await moim.database.fetch("UPDATE users SET role = NULL WHERE id = $1", admin.id[5:])
    moim.clock.advance(days=1)
    for client in (expiring, leaving, revoked):
        assert [await ending(one) for one in streams[client]] == ["UNAUTHENTICATED"] * 3
    assert [await ending(one) for one in streams[admin]] == ["FORBIDDEN"] * 3
    await room.say(staying, "still here")
    assert (await streams[staying][0].next())["message"]["content"] == "still here"


async def test_nothing_committed_after_a_sign_out_is_delivered(room):
    stream = await room.watch(room.participant)
    await room.participant.do("signOut")
    await room.say(room.owner, "secret")
    assert await stream.end() == "UNAUTHENTICATED"


async def test_the_notice_of_removal_comes_after_earlier_events_and_before_the_end(
    relay, start, room
):
    # Without Redis, this server learns of all four events at once.
    deaf = await start(redis_url=relay.url)
    relay.switch("down")
    target = room.participant
    message = await room.say(target, "rude")
    streams = [await room.watch(client) for client in (target, target.at(deaf))]
    idle = [await target.subscribe(one, id=room.id) for one in (PRESENCE, SIGNALS)]
    variables = {"message": message, "member": target.member_id, "space": room.id}
    assert (await room.staff.send(MODERATE, variables)).codes == []
    for stream in streams:
        events = await stream.take(3)
        kinds = [event["__typename"] for event in events]
        assert kinds == ["ChatMessageDeleted", "SpaceMemberMuted", "SpaceMemberKicked"]
        assert events[2]["reason"] == "spam"
        assert await stream.end() == "FORBIDDEN"
    assert await asyncio.gather(*map(ending, idle)) == ["FORBIDDEN"] * 2


async def test_a_replay_obeys_todays_rights(room):
    target = room.participant
    after = await room.cursor(target)
    message = await room.say(room.staff, "regretted")
    await room.owner.do("deleteChatMessage", messageId=message)
    await room.owner.do("kickSpaceMember", memberId=target.member_id)
    assert await (await room.watch(target, after)).end() == "FORBIDDEN"

    await target.do("joinSpace", spaceId=room.id)
    stream = await room.watch(target, after)
    await room.say(room.owner, "welcome back")
    events = []
    while "welcome back" not in str(events):
        events.append(await stream.next())
    assert "regretted" not in str(events)
    assert "SpaceMemberKicked" not in str(events)
    assert [event["messageId"] for event in events if "messageId" in event] == [message]
