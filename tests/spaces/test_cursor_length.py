"""A cursor's length must not count what its reader cannot see."""


async def test_whispers_do_not_make_a_third_partys_cursors_longer(room):
    await room.say(room.staff, "Before")
    for _ in range(10):
        await room.say(room.staff, "secret", whisperTo=room.owner.member_id)
    await room.say(room.staff, "After")
    found = await room.read(room.participant, "messages { edges { cursor } }")
    before, after = found["messages"]["edges"]
    assert len(before["cursor"]) == len(after["cursor"])
