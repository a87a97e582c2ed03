"""Messages: their text, their senders, paging and deletion."""

import unicodedata

from tests.spaces.helpers import events_before, is_in, node, problems


async def test_text_is_kept_as_typed_in_nfc_up_to_2000_characters(room):
    texts = [
        "한" * 2000,
        "😀" * 2000,
        "  two\r\nlines\t ",
        "<b>'); SELECT 1; --</b> %s {0} \\",
        "👩‍👩‍👧 ①ｆ",
    ]
    for text in texts:
        await room.say(room.participant, unicodedata.normalize("NFD", text))
    assert await room.texts(room.owner) == texts


async def test_bad_text_is_refused_and_posts_nothing(room):
    for mutation in ("sendChatMessage", "postSpaceAnnouncement"):
        for content, code in [
            ("한" * 2001, "TOO_LONG"),
            ("x" * 500_000, "TOO_LONG"),
            ("a\x00b", "INVALID"),
            ("", "REQUIRED"),
            (" \n\u200b", "REQUIRED"),
        ]:
            result = await room.owner.attempt(mutation, spaceId=room.id, content=content)
            assert problems(result) == [(code, "content")], (mutation, content[:10])
    assert await room.texts(room.owner) == []


async def test_a_message_keeps_the_name_and_kind_that_its_sender_had(room):
    mina = await room.join("민아")
    for client in (mina, await room.guest("Noah"), await room.join("Anon", kind="ANONYMOUS")):
        await room.say(client, "Hi")
    await mina.do("updateProfile", displayName="Mina")
    await mina.do("leaveSpace", spaceId=room.id)
    messages = await room.nodes(room.owner, "messages", "senderName senderKind sender { name }")
    assert [(m["senderName"], m["senderKind"], m["sender"]["name"]) for m in messages] == [
        ("민아", "USER", "Mina"),
        ("Noah", "GUEST", "Noah"),
        ("Anon", "GUEST", "Anon"),
    ]


async def test_each_type_of_message_can_be_listed_alone(room):
    owner, staff = room.owner, room.staff.member_id
    await room.say(owner, "a")
    whisper = await room.say(owner, "b", whisperTo=staff)
    await room.say(owner, "c", partyId=await room.party(owner))
    await owner.do("postSpaceAnnouncement", spaceId=room.id, content="d")
    await owner.do("transferSpaceOwnership", memberId=staff)
    types = ["MESSAGE", "WHISPER", "PARTY", "ANNOUNCEMENT", "SYSTEM"]
    assert [message["type"] for message in await room.nodes(owner, "messages", "type")] == types
    for type in types:
        found = await room.read(owner, f"messages(type: {type}) {{ totalCount nodes {{ type }} }}")
        assert found["messages"] == {"totalCount": 1, "nodes": [{"type": type}]}
    assert (await node(owner, whisper, "whisperTo { id }")).value == {"whisperTo": {"id": staff}}


async def test_history_pages_both_ways_over_tied_times_and_hidden_whispers(room):
    texts = [str(n) for n in range(12)]
    for text in texts:
        await room.say(room.staff, text)
        await room.say(room.staff, "secret", whisperTo=room.owner.member_id)
    for size, bound, cursor, more in [
        ("first", "after", "endCursor", "hasNextPage"),
        ("last", "before", "startCursor", "hasPreviousPage"),
    ]:
        pages, place = [], ""
        for expected_more in (True, True, False):
            select = f"nodes {{ content }} pageInfo {{ {cursor} {more} }}"
            found = await room.read(room.participant, f"messages({size}: 4 {place}) {{ {select} }}")
            info = found["messages"]["pageInfo"]
            assert info[more] is expected_more
            pages.append([message["content"] for message in found["messages"]["nodes"]])
            place = f'{bound}: "{info[cursor]}"'
        assert (pages if size == "first" else pages[::-1]) == [texts[:4], texts[4:8], texts[8:]]


async def test_a_deleted_message_keeps_its_place_and_loses_its_text_everywhere(room, moim):
    mina, start = room.participant, await room.cursor(room.participant)
    message = await room.say(mina, "rude")
    posted = await room.owner.do(
        "postSpaceAnnouncement", "message { id }", spaceId=room.id, content="wrong"
    )
    await room.staff.do("deleteChatMessage", messageId=message)
    moim.clock.advance(minutes=3)
    for id in (message, posted["message"]["id"]):
        await room.owner.do("deleteChatMessage", messageId=id)

    found = (await node(mina, message, "content deletedAt deletedBy { id }")).value
    assert is_in(moim, found.pop("deletedAt"), minutes=-3)
    assert found == {"content": None, "deletedBy": {"id": room.staff.id}}
    assert await room.texts(mina) == [None, None]
    replay = await events_before(await room.watch(mina, start), await room.say(mina, "end"))
    assert [event["message"]["content"] for event in replay[:2]] == [None, None]
    assert [event["messageId"] for event in replay[2:]] == [message, posted["message"]["id"]]
