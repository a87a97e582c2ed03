import asyncio

from tests.cohorts.helpers import node

EVENT = """... on DirectMessageSent { message { content } }
    ... on ConversationRead { reader { id } conversation { unreadCount } }"""


async def test_messages_are_delivered_counted_and_marked_read(club):
    mina, joon, third = await club.people("민아", "준", "셋")
    streams = [await club.watch(who, EVENT, "cohortInbox") for who in (mina, joon)]
    # Both write first at once, and still share one conversation.
    await asyncio.gather(club.write(mina, joon, "0"), club.write(joon, mina, "0"))
    sent = [await club.write(mina, joon, str(n)) for n in (1, 2)]
    for stream in streams:
        assert [one["message"]["content"] for one in await stream.take(4)] == list("0012")
    talks = "conversations { nodes { other { name } unreadCount messages { nodes { content } } } }"
    assert (await club.mine(joon, talks))["conversations"]["nodes"] == [
        {
            "other": {"name": "민아"},
            "unreadCount": 3,
            "messages": {"nodes": [{"content": text} for text in "0012"]},
        }
    ]
    aside = await club.write(third, joon)
    assert await club.mine(joon, "unreadMessageCount") == {"unreadMessageCount": 4}

    this = {"conversationId": sent[0]["conversation"]["id"]}
    wrong = await joon.attempt("markConversationRead", **this, throughMessageId=aside["id"])
    assert wrong.outcome == "INVALID"
    select = "conversation { unreadCount messages { nodes { readAt } } }"
    read = await joon.do("markConversationRead", select, **this, throughMessageId=sent[0]["id"])
    assert read["conversation"]["unreadCount"] == 1
    assert [bool(one["readAt"]) for one in read["conversation"]["messages"]["nodes"]][2:] == [
        True,
        False,
    ]
    assert await streams[0].next() == {
        "__typename": "ConversationRead",
        "reader": {"id": joon.seat},
        "conversation": {"unreadCount": 1},
    }
    await joon.do("markConversationRead", **this)
    assert await club.mine(joon, "unreadMessageCount") == {"unreadMessageCount": 1}
    alone = await mina.attempt("sendDirectMessage", receiverId=mina.seat, content="x")
    assert alone.outcome == "INVALID"


async def test_a_message_waits_for_a_free_seat_and_for_a_reader_who_resumes(club):
    mina = await club.person()
    seat, phone = await club.add()
    await mina.do("sendDirectMessage", receiverId=seat, content="환영해요")
    joon = await club.claim(phone)
    state = await club.mine(joon, "unreadMessageCount inboxCursor")
    assert state["unreadMessageCount"] == 1
    await club.write(mina, joon, "놓친 것")
    stream = await club.watch(joon, EVENT, "cohortInbox", state["inboxCursor"])
    assert (await stream.next())["message"] == {"content": "놓친 것"}


async def test_admins_read_messages_only_through_the_audited_field(club):
    mina, joon, third = await club.people("민아", "준", "셋")
    admin = await club.person(role="ADMIN")
    before = await club.read(admin, "eventCursor viewerParticipant { inboxCursor }")
    secret = await club.write(mina, joon, "비밀")
    for reader in (third, admin, club.root):
        assert await node(reader, secret["id"]) == "NOT_FOUND"
        assert await node(reader, secret["conversation"]["id"]) == "NOT_FOUND"
    assert await club.read(admin, "eventCursor viewerParticipant { inboxCursor }") == before
    await club.write(third, joon, "다른 이야기")

    of, page = (
        f'cohortId: "{club.id}"',
        "{ messages { totalCount nodes { content sender { name } } } }",
    )
    result = await admin.send(f"""{{
        all: inspectDirectMessages({of}) {page}
        one: inspectDirectMessages({of}, participantId: "{mina.seat}", reason: "신고") {page} }}""")
    assert result["data"]["all"]["messages"]["totalCount"] == 2
    assert result["data"]["one"]["messages"]["nodes"] == [
        {"content": "비밀", "sender": {"name": "민아"}}
    ]
    await club.root.query(f"{{ inspectDirectMessages({of}) {page} }}")
    by_root, *by_admin = await club.logged(
        "COHORT_MESSAGES_INSPECTED", "actor { id } superAdmin { id } participant { id } reason"
    )
    assert by_root["superAdmin"] == {"id": club.root.id}
    assert [(one["actor"]["id"], one["superAdmin"]) for one in by_admin] == [(admin.seat, None)] * 2
    assert [one["participant"] for one in by_admin if one["reason"] == "신고"] == [
        {"id": mina.seat}
    ]
    assert await club.mine(joon, "unreadMessageCount") == {"unreadMessageCount": 2}
