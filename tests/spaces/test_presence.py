"""Who is present, and the signals between them."""

from tests.spaces.helpers import problems, until_present

PRESENCE = """subscription($id: ID!) {
  spacePresence(spaceId: $id) { isSnapshot arrived { name } departed { name } presentCount }
}"""
SIGNALS = "subscription($id: ID!) { spaceSignals(spaceId: $id) { senderId payload } }"


async def change(stream):
    event = await stream.next()
    arrived, departed = ({one["name"] for one in event[key]} for key in ("arrived", "departed"))
    return event["isSnapshot"], arrived, departed, event["presentCount"]


async def present(room):
    members = await room.nodes(room.owner, "members", "name isPresent")
    return {member["name"] for member in members if member["isPresent"]}


def signal(sender, target, payload="offer"):
    return sender.attempt("sendSpaceSignal", memberId=target.member_id, payload=payload)


async def test_a_snapshot_then_changes_with_each_member_once_however_many_tabs(room, moim, start):
    other = await start()
    await room.watch(room.staff)
    await room.watch(await moim.user(role="SUPER_ADMIN"))
    watcher = await room.owner.subscribe(PRESENCE, id=room.id)
    assert await change(watcher) == (True, {"Staff"}, set(), 1)

    first = await room.watch(room.participant.at(other))
    assert await change(watcher) == (False, {"Participant"}, set(), 2)
    second = await room.watch(room.participant)
    assert await room.read(room.owner, "presentCount") == {"presentCount": 2}
    await first.close()
    await room.watch(room.owner.at(other))
    assert await change(watcher) == (False, {"Owner"}, set(), 3)
    assert await present(room) == {"Owner", "Staff", "Participant"}

    await second.socket.send({"type": "complete", "id": second.id})
    assert await change(watcher) == (False, set(), {"Participant"}, 2)
    assert await present(room) == {"Owner", "Staff"}


async def test_the_members_of_a_worker_that_stops_renewing_vanish_within_30_s(room, moim, start):
    dead = await start()

    async def do_nothing():
        pass

    dead.services.presence.renew = do_nothing
    await room.watch(room.participant.at(dead))
    await room.watch(room.staff)
    watcher = await room.owner.subscribe(PRESENCE, id=room.id)
    assert await change(watcher) == (True, {"Staff", "Participant"}, set(), 2)
    for _ in range(5):
        moim.clock.advance(seconds=5)
        await moim.services.presence.renew()
    assert await present(room) == {"Staff"}
    assert await change(watcher) == (False, set(), {"Participant"}, 1)


async def test_a_kick_ends_presence_and_the_streams_of_presence_and_signals(room):
    mina = room.participant
    await room.watch(mina)
    watcher = await mina.subscribe(PRESENCE, id=room.id)
    signals = await mina.subscribe(SIGNALS, id=room.id)
    await watcher.next()
    await room.staff.do("kickSpaceMember", memberId=mina.member_id)
    assert (await watcher.end(), await signals.end()) == ("FORBIDDEN", "FORBIDDEN")
    await until_present(room, 0)


async def test_a_signal_crosses_servers_unchanged_to_its_target_alone(room, start):
    other = await start()
    sender, target = await room.guest(), room.participant
    for client in (sender, target.at(other), room.owner):
        await room.watch(client)
    inbox = await target.at(other).subscribe(SIGNALS, id=room.id)
    bystander = await room.owner.subscribe(SIGNALS, id=room.id)
    cursor = await room.cursor(target)
    payloads = ['{"sdp": "v=0\\r\\n"}', "\u1112\u1161\u11ab \x00\n", "", "😀" * 16_384]
    for payload in payloads:
        assert (await signal(sender, target, payload)).outcome == "OK"
        assert await inbox.next() == {"senderId": sender.member_id, "payload": payload}
    assert (await signal(sender, room.owner, "yours")).outcome == "OK"
    assert (await bystander.next())["payload"] == "yours"
    assert await room.cursor(target) == cursor


async def test_a_signal_must_be_small_and_between_two_present_members(room):
    mina, staff, gone = room.participant, room.staff, await room.join()
    await gone.do("leaveSpace", spaceId=room.id)
    await room.watch(staff)
    assert problems(await signal(mina, staff)) == [("NOT_PRESENT", "")]
    assert problems(await signal(staff, mina)) == [("NOT_PRESENT", "memberId")]
    assert problems(await signal(staff, gone)) == [("NOT_A_MEMBER", "memberId")]
    assert problems(await signal(staff, staff)) == [("INVALID", "memberId")]
    await room.watch(mina)
    assert problems(await signal(staff, mina, "x" * 16_385)) == [("TOO_LONG", "payload")]
    assert problems(await signal(staff, mina)) == []
