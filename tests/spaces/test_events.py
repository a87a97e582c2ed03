"""What `spaceEvents` tells, and to whom."""

from tests.spaces.helpers import events_before, is_in
from tests.support.spaces import Room


def told(events):
    """Each event as its type and then its values."""
    return [tuple(value for key, value in event.items() if key != "cursor") for event in events]


async def test_each_act_is_told_in_order_live_and_in_replay(room, moim):
    owner, start = room.owner, await room.cursor(room.participant)
    live = await room.watch(room.participant)
    mina = await room.join()
    id = mina.member_id
    message = await room.say(mina, "Hi")
    select = "message { id type content }"
    heard = await owner.do("postSpaceAnnouncement", select, spaceId=room.id, content="Hear")
    muted = await owner.do(
        "muteSpaceMember", "member { restrictedUntil }", memberId=id, minutes=7, reason="Spam"
    )
    until = muted["member"]["restrictedUntil"]
    assert is_in(moim, until, minutes=7)
    for _ in range(2):  # The second time changes nothing, so it tells nothing.
        await owner.do("unmuteSpaceMember", memberId=id)
        await owner.do("assignSpaceStaff", memberId=id)
        await owner.do("updateSpace", spaceId=room.id, name="New")
        assert await room.enter(mina) == "OK"
    await owner.do("removeSpaceStaff", memberId=id)
    await mina.do("leaveSpace", spaceId=room.id)
    spam = await room.say(room.staff, "Spam")
    marker = await room.say(owner, "end")

    expected = [
        ("SpaceMemberJoined", id),
        ("ChatMessagePosted", {"id": message, "type": "MESSAGE", "content": "Hi"}),
        ("SpaceAnnouncementPosted", heard["message"]),
        ("SpaceMemberMuted", id, until, "Spam"),
        ("SpaceMemberUnmuted", id),
        ("SpaceMemberRoleChanged", id, "STAFF"),
        ("SpaceUpdated",),
        ("SpaceMemberRoleChanged", id, "PARTICIPANT"),
        ("SpaceMemberLeft", id),
        ("ChatMessagePosted", {"id": spam, "type": "MESSAGE", "content": "Spam"}),
    ]
    streams = [live, await room.watch(room.participant, start)]
    for stream in streams:
        assert told(await events_before(stream, marker)) == expected

    await owner.do("deleteChatMessage", messageId=spam)
    await owner.do("transferSpaceOwnership", memberId=room.staff.member_id)
    for stream in streams:
        *events, notice = await stream.take(4)
        assert told(events) == [
            ("ChatMessageDeleted", spam, {"id": owner.id}),
            ("SpaceMemberRoleChanged", owner.member_id, "STAFF"),
            ("SpaceMemberRoleChanged", room.staff.member_id, "OWNER"),
        ]
        assert notice["message"]["type"] == "SYSTEM"


async def test_a_kick_is_told_only_to_its_target_as_the_last_event_of_every_tab(room, start):
    other = await start()
    for ban, invite_only, code in ((False, False, "FORBIDDEN"), (True, True, "NOT_FOUND")):
        await room.owner.do("updateSpace", spaceId=room.id, inviteOnly=invite_only)
        mina = await room.join()
        cursor = await room.cursor(room.owner)
        tabs = [await room.watch(mina), await room.watch(mina.at(other))]
        bystander = await room.watch(room.participant)
        warning = await room.say(room.staff, "Last warning")
        await room.staff.do("kickSpaceMember", memberId=mina.member_id, reason="욕설", ban=ban)
        marker = await room.say(room.staff, "They are gone")
        for tab in tabs:
            last, kick = await tab.take(2)
            assert last["message"]["id"] == warning
            assert told([kick]) == [("SpaceMemberKicked", mina.member_id, "욕설", ban)]
            assert await tab.end() == "FORBIDDEN"
        for stream in (bystander, await room.watch(room.owner, cursor)):
            events = await events_before(stream, marker)
            assert told(events[1:]) == [("SpaceMemberLeft", mina.member_id)]
        assert await (await room.watch(mina, cursor)).end() == code


async def test_leaving_ends_the_stream_and_a_return_resumes_past_it(room):
    mina, cursor = room.participant, await room.cursor(room.participant)
    stream = await room.watch(mina)
    await mina.do("leaveSpace", spaceId=room.id)
    assert told([await stream.next()]) == [("SpaceMemberLeft", mina.member_id)]
    assert await stream.end() == "FORBIDDEN"
    assert await room.enter(mina) == "OK"
    stream = await room.watch(mina, cursor)
    events = await events_before(stream, await room.say(mina, "Back"))
    assert told(events) == [("SpaceMemberJoined", mina.member_id)]


async def test_deleting_the_space_is_every_members_last_event(room):
    streams = [await room.watch(one) for one in (await room.guest(), room.owner, room.participant)]
    await room.owner.do("deleteSpace", spaceId=room.id)
    for stream in streams:
        assert told([await stream.next()]) == [("SpaceDeleted",)]
        assert await stream.end() == "NOT_FOUND"


async def test_a_stream_has_its_own_spaces_events_only(room, moim):
    other = await Room.create(moim)
    assert await other.enter(room.participant) == "OK"
    stream = await room.watch(room.participant)
    await other.say(room.participant, "Elsewhere")
    assert await events_before(stream, await room.say(room.owner, "Here")) == []
