"""Whispers and party messages reach nobody else, by any way of reading."""

import random
from uuid import uuid4

import pytest

from tests.spaces.helpers import events_before, node, problems

NODES = "query($ids: [ID!]!) { nodes(ids: $ids) { ... on ChatMessage { content } } }"


@pytest.fixture(params=["WHISPER", "PARTY"])
async def talk(room, moim, request):
    """`room.sender` writes with `room.privately` to `room.reader`, and not to `room.others`."""
    room.type = request.param
    room.sender, room.reader = await room.join("Sender"), await room.join("Reader", staff=True)
    if room.type == "WHISPER":
        room.privately = {"whisperTo": room.reader.member_id}
    else:
        room.privately = {"partyId": await room.party(room.sender, room.reader)}
    room.others = [room.owner, room.staff, room.participant, await room.guest()]
    room.others += [await room.join(role="SUPER_ADMIN"), await moim.user(role="SUPER_ADMIN")]
    await room.party(room.participant, room.staff)
    return room


async def test_a_private_message_changes_nothing_that_a_third_party_can_query(talk):
    select = f"""
        eventCursor
        messages(last: 1) {{
          totalCount edges {{ cursor node {{ id }} }} pageInfo {{ hasPreviousPage hasNextPage }}
        }}
        private: messages(type: {talk.type}) {{ totalCount nodes {{ id }} }}
        log {{ totalCount }}
        stats {{ messagesPerDay(days: 1) {{ count }} moderation {{ deletedMessages }} }}
    """

    async def views():
        results = [await talk.look(client, select) for client in talk.others]
        assert all(result.value["messages"]["totalCount"] == 1 for result in results)
        return [result.value for result in results]

    await talk.say(talk.sender, "open")
    before = await views()
    secret = await talk.say(talk.sender, "secret", **talk.privately)
    assert await views() == before
    for client in (talk.sender, talk.reader):
        assert await talk.texts(client) == ["open", "secret"]

    await talk.reader.do("deleteChatMessage", messageId=secret)
    for view in before:
        if view["log"]:
            view["log"]["totalCount"] += 1  # Deleting is a management act.
    assert await views() == before


async def test_to_a_third_party_its_id_is_like_one_that_names_nothing(talk, moim):
    secret = await talk.say(talk.sender, "secret", **talk.privately)

    async def answers(client, id):
        results = [
            await node(client, id, "content"),
            await client.send(NODES, {"ids": [id]}),
            await client.attempt("deleteChatMessage", "message { id }", messageId=id),
        ]
        return [(r["data"], r.codes, [e["message"] for e in r["errors"]]) for r in results]

    for client in (*talk.others, await moim.user(role="ADMIN"), moim.visitor):
        assert await answers(client, secret) == await answers(client, f"ChatMessage_{uuid4().hex}")
    for client in (talk.sender, talk.reader):
        found = await node(client, secret, "type content")
        assert found.value == {"type": talk.type, "content": "secret"}


async def test_only_its_readers_get_it_or_its_deletion_live_and_in_replay(talk):
    start = await talk.cursor(talk.owner)
    people = [talk.sender, talk.reader, *talk.others]
    live = [await talk.watch(client) for client in people]
    kept = await talk.say(talk.sender, "secret", **talk.privately)
    gone = await talk.say(talk.sender, "rude", **talk.privately)
    await talk.reader.do("deleteChatMessage", messageId=gone)
    marker = await talk.say(talk.owner, "end")
    for client, stream in zip(people, live, strict=True):
        for source in (stream, await talk.watch(client, start)):
            events = await events_before(source, marker)
            if client in talk.others:
                assert events == []
            else:
                first, second, deletion = events
                assert first["message"] == {"id": kept, "type": talk.type, "content": "secret"}
                assert second["message"]["id"] == deletion["messageId"] == gone


async def test_the_log_of_its_deletion_names_no_message_sender_or_reason(talk):
    secret = await talk.say(talk.sender, "secret", **talk.privately)
    await talk.reader.do("deleteChatMessage", messageId=secret, reason="They wrote 'secret'")
    select = "action actor { id } target { id } messageId messageText reason"
    assert (await talk.nodes(talk.owner, "log", select))[0] == {
        "action": "MESSAGE_DELETED",
        "actor": {"id": talk.reader.id},
        **dict.fromkeys(["target", "messageId", "messageText", "reason"]),
    }


async def test_a_party_is_read_only_from_joining_it_until_leaving_it(room):
    founder, late = room.participant, room.owner
    party = await room.party(founder)
    start = await room.cursor(late)
    await room.say(founder, "before", partyId=party)
    await late.do("joinSpaceParty", partyId=party)
    await room.say(founder, "during", partyId=party)
    await room.say(late, "own", partyId=party)
    await late.do("joinSpaceParty", partyId=party)
    assert await room.texts(late) == ["during", "own"]

    await late.do("leaveSpaceParty", partyId=party)
    await room.say(founder, "after", partyId=party)
    await late.do("joinSpaceParty", partyId=party)
    assert await room.texts(late) == ["own"]
    replay = await events_before(await room.watch(late, start), await room.say(late, "end"))
    assert [event["message"]["content"] for event in replay] == ["own"]


async def test_a_member_is_in_one_party_and_an_empty_party_ends(room):
    async def parties():
        found = await room.nodes(room.owner, "parties", "id members { nodes { name } }")
        return {p["id"]: {m["name"] for m in p["members"]["nodes"]} for p in found}

    first = await room.party(room.participant, room.staff)
    second = await room.party(room.staff)
    await room.staff.do("leaveSpaceParty", partyId=first)
    assert await parties() == {first: {"Participant"}, second: {"Staff"}}
    await room.say(room.participant, "mine", partyId=first)
    await room.staff.do("kickSpaceMember", memberId=room.participant.member_id)
    assert await parties() == {second: {"Staff"}}
    assert await room.enter(room.participant) == "OK"
    assert (await room.participant.attempt("joinSpaceParty", partyId=first)).codes == ["NOT_FOUND"]
    messages = await room.nodes(room.participant, "messages", "content party { id }")
    assert messages == [{"content": "mine", "party": None}]


async def test_a_private_message_with_a_wrong_address_goes_to_nobody(room):
    me, gone = room.participant, await room.join()
    await gone.do("leaveSpace", spaceId=room.id)
    other = (await me.do("createSpace", "space { id viewerMember { id } }", name="B"))["space"]
    far = await me.do("createSpaceParty", "party { id }", spaceId=other["id"], name="Far")
    mine, theirs = await room.party(me), await room.party(room.staff)
    for address, problem in [
        ({"whisperTo": me.member_id}, ("INVALID", "whisperTo")),
        ({"whisperTo": gone.member_id}, ("NOT_A_MEMBER", "whisperTo")),
        ({"whisperTo": other["viewerMember"]["id"]}, ("NOT_FOUND", "whisperTo")),
        ({"whisperTo": room.staff.id}, ("INVALID", "whisperTo")),
        ({"whisperTo": ""}, ("INVALID", "whisperTo")),
        ({"partyId": ""}, ("INVALID", "partyId")),
        ({"partyId": theirs}, ("NOT_A_MEMBER", "partyId")),
        ({"partyId": far["party"]["id"]}, ("NOT_FOUND", "partyId")),
        ({"partyId": mine, "whisperTo": room.staff.member_id}, ("INVALID", "partyId")),
    ]:
        sent = await me.attempt("sendChatMessage", spaceId=room.id, content="x", **address)
        assert problems(sent) == [problem], address
    assert await room.texts(me) == []


@pytest.mark.parametrize("seed", range(2))
async def test_the_list_the_rule_and_replay_agree_with_a_model(room, seed):
    """The model keeps each message's readers, and strikes off whoever leaves its party."""
    rng = random.Random(seed)
    people = [room.owner, room.staff, room.participant, await room.guest()]
    people.append(await room.join(role="SUPER_ADMIN"))
    start = await room.cursor(room.owner)
    party_of, messages = {}, []

    def move(client, party):
        if party_of.get(client) != party:
            party_of[client] = party
            for _, sender, to_party, readers in messages:
                if to_party and sender is not client:
                    readers.discard(client)

    async def send(client, readers, **address):
        id = await room.say(client, "text", **address)
        messages.append((id, client, "partyId" in address, set(readers)))

    async def check():
        marker = await room.say(room.owner, "end")
        ids = [id for id, *_ in messages]
        for client in people:
            expected = [id for id, _, _, readers in messages if client in readers]
            listed = await room.nodes(client, "messages", "id")
            assert [message["id"] for message in listed] == [*expected, marker]
            found = (await client.send(NODES, {"ids": ids})).value
            assert [id for id, one in zip(ids, found, strict=True) if one] == expected
            stream = await room.watch(client, start)
            events = await events_before(stream, marker)
            assert [event["message"]["id"] for event in events if "message" in event] == expected
            await stream.close()
        messages.append((marker, room.owner, False, set(people)))

    for step in range(1, 61):
        client, other = rng.sample(people, 2)
        party, roll = party_of.get(client), rng.random()
        if roll < 0.1:
            await send(client, people)
        elif roll < 0.25:
            await send(client, [client, other], whisperTo=other.member_id)
        elif party and roll < 0.7:
            await send(client, [one for one in people if party_of.get(one) == party], partyId=party)
        elif party and roll < 0.8:
            await client.do("leaveSpaceParty", partyId=party)
            move(client, None)
        elif roll > 0.92 and client is not room.owner:
            await client.do("leaveSpace", spaceId=room.id)
            assert await room.enter(client) == "OK"
            move(client, None)
        elif party_of.get(other):
            await client.do("joinSpaceParty", partyId=party_of[other])
            move(client, party_of[other])
        else:
            move(client, await room.party(client))
        if step % 30 == 0:
            await check()
    assert any(to_party for _, _, to_party, _ in messages)
