import unicodedata

from tests.support.imports import THEN
from tests.support.spaces import EVENTS


async def test_records_keep_their_authors_and_times(chat):
    chat.records = [
        chat.space(description="Old", inviteOnly=True),
        chat.member(chat.ann, role="OWNER"),
        chat.member(chat.ben, role="STAFF", joinedAt="2020-01-01T10:00:00+09:00"),
    ]
    hello = chat.message("hello", content=unicodedata.normalize("NFD", "안녕"))
    ids = await chat.load(hello, chat.message("gone", 1, deletedAt=THEN, senderName="Benny"))
    read = await chat.read(
        chat.ben,
        """name description inviteOnly createdAt
        members(first: 5) { nodes { role joinedAt user { id } } }
        messages(first: 5) { nodes { id content senderName createdAt sender { user { id } } } }""",
    )
    assert read.pop("members")["nodes"] == [
        {"role": "OWNER", "joinedAt": THEN, "user": {"id": chat.ann.id}},
        {"role": "STAFF", "joinedAt": "2020-01-01T01:00:00.000Z", "user": {"id": chat.ben.id}},
    ]
    first, second = read.pop("messages")["nodes"]
    assert first == {
        "id": ids[hello["id"]],
        "content": "안녕",
        "senderName": "Ben",
        "createdAt": hello["createdAt"],
        "sender": {"user": {"id": chat.ben.id}},
    }
    assert (second["content"], second["senderName"]) == (None, "Benny")
    assert read == {"name": "Room", "description": "Old", "inviteOnly": True, "createdAt": THEN}


async def test_a_whisper_is_for_its_two_people(chat):
    await chat.load(chat.message("open"), chat.message("secret", 1, whisperToId=chat.cat.old_id))
    assert await chat.texts(chat.ann) == ["open"]
    assert await chat.texts(chat.ben) == await chat.texts(chat.cat) == ["open", "secret"]


async def test_bans_and_mutes_hold(chat):
    muted = chat.member(chat.cat, mutedUntil="2999-01-01T00:00:00Z")
    chat.records = [chat.space(), chat.member(chat.ben, banned=True, role="STAFF"), muted]
    await chat.load()
    assert (await chat.ben.attempt("joinSpace", spaceId=chat.new_id)).outcome == "FORBIDDEN"
    said = await chat.cat.attempt("sendChatMessage", spaceId=chat.new_id, content="x")
    assert said.outcome == "FORBIDDEN"


async def test_history_joins_a_space_in_use_in_order_and_tells_nobody(chat, moim):
    await chat.load(chat.message("c", 30), chat.message("a", 10))
    cursor = (await chat.read(chat.cat, "eventCursor"))["eventCursor"]
    events = await chat.cat.subscribe(EVENTS, spaceId=chat.new_id, after=cursor)
    await chat.ann.do("sendChatMessage", spaceId=chat.new_id, content="live")
    whisper = chat.message("w", 20, whisperToId=chat.cat.old_id)
    await chat.load(chat.message("d", 30), whisper, chat.message("e", 30), chat.message("b", 15))
    me = (await chat.read(chat.cat, "viewerMember { id }"))["viewerMember"]["id"]
    await chat.ann.do("sendChatMessage", spaceId=chat.new_id, content="psst", whisperTo=me)

    assert await chat.texts(chat.cat) == ["a", "b", "w", "c", "d", "e", "live", "psst"]
    assert await chat.texts(chat.ann) == ["a", "b", "c", "d", "e", "live", "psst"]
    replay = await chat.cat.subscribe(EVENTS, spaceId=chat.new_id, after=cursor)
    for stream in (events, replay):
        assert [(await stream.next())["message"]["content"] for _ in "12"] == ["live", "psst"]
    paged, before = [], "null"
    for _ in range(4):
        select = "nodes { content } pageInfo { startCursor }"
        page = await chat.read(chat.cat, f"messages(last: 2, before: {before}) {{ {select} }}")
        paged[:0] = [one["content"] for one in page["messages"]["nodes"]]
        before = f'"{page["messages"]["pageInfo"]["startCursor"]}"'
    assert paged == await chat.texts(chat.cat)


async def test_each_bad_record_is_named_and_the_rest_is_stored(chat, old_app):
    anonymous = await old_app.user("Anon", kind="ANONYMOUS")
    other = old_app.id("other")
    cases = [
        (chat.message("1", content="x" * 2001), "content: Use at most 2,000 characters."),
        (chat.message("2", content="\u3164"), "content: This cannot be blank."),
        (chat.message("3", content="a\x00"), "content: Text cannot hold NUL"),
        (chat.message("4", content=5), "content: Use text"),
        (chat.message("5", senderId="nobody"), "senderId: There is no account 'nobody'"),
        (chat.message("6", createdAt="2020-01-01 10:00"), "createdAt: Use a time with its offset"),
        (chat.message("7", createdAt="2999-01-01T00:00:00Z"), "createdAt: Use a time between"),
        (chat.message("8", type="WHISPER"), "whisperToId: A whisper needs someone"),
        (chat.message("9", whisperToId=""), "whisperToId: Use a whole number, or text"),
        (chat.message("10", whisper_to_id="x"), "whisper_to_id: There is no such field. Did you"),
        (chat.message("11", type="MESSAGE", whisperToId=chat.cat.old_id), "type: Only a WHISPER"),
        (chat.message("12", type="PARTY"), "type: Use MESSAGE, WHISPER or ANNOUNCEMENT."),
        (chat.message("13", spaceId=other), f"spaceId: There is no space '{other}'"),
        (chat.message("14", id=None), "id: This is required."),
        (chat.message("15", record="mesage"), "record: This must name the kind of record. Did"),
        (chat.space(id=other, ownerId=anonymous.old_id), "ownerId: Only a full account"),
        (chat.space(id=f"{other}2", name="a\nb", color="red"), "name: Use one line"),
        (chat.member(anonymous, role="STAFF"), "role: Only a full account"),
        (chat.member(chat.cat, id=old_app.id("twice")), "They are already in this space."),
        (chat.member(chat.ann, banned=True), "The space's owner cannot"),
        (chat.member(chat.ben, role="OWNER", id=other), "role: A space has one owner"),
    ]
    faults = await old_app.faults([*chat.records, chat.message("good"), *(one for one, _ in cases)])
    assert sorted(faults) == list(range(5, 5 + len(cases)))
    for line, (_, cause) in enumerate(cases, 5):
        assert faults[line].startswith(cause)
    await chat.load()
    assert await chat.texts(chat.ann) == ["good"]


async def test_times_may_be_spelled_as_databases_print_them(chat):
    times = ["01 09:00:00+09", "01T05:30:00.000+0530", "01 00:00:00 UTC", "01 00:00:00Z"]
    await chat.load(*(chat.message(one, createdAt=f"2020-01-{one}") for one in times))
    read = await chat.read(chat.ann, "messages(first: 5) { nodes { createdAt } }")
    assert read["messages"]["nodes"] == [{"createdAt": THEN}] * 4
