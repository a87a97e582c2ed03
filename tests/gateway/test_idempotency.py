"""A retry is harmless."""

import asyncio
from uuid import uuid4

import pytest

from core.ids import split_id
from datasources import receipts
from gateway.jobs import prune
from tests.support.database import dump, holding_lock
from tests.support.spaces import Room
from tests.support.transports import send_over, until

SAY = """
mutation($id: ID!, $text: String!) {
  sendChatMessage(input: {spaceId: $id, content: $text}) { message { id } userErrors { code } }
}
"""


@pytest.fixture
def key():
    return str(uuid4())


async def say(room, client, key, text="hello"):
    return await client.send(SAY, {"id": room.id, "text": text}, key=key)


async def said(room):
    chat = await room.read(room.owner, "messages(first: 100, type: MESSAGE) { nodes { content } }")
    return [message["content"] for message in chat["messages"]["nodes"]]


async def test_a_retry_gets_the_first_result_and_causes_no_second_event(room, key):
    stream = await room.watch(room.owner)
    first = await say(room, room.staff, key)
    assert first.outcome == "OK"
    assert await say(room, room.staff, key) == first
    reordered = await room.staff.send(SAY, {"text": "hello", "id": room.id}, key=key)
    assert reordered == first
    await room.say(room.staff, "next")
    assert [event["message"]["content"] for event in await stream.take(2)] == ["hello", "next"]


async def test_twins_at_once_on_two_servers_have_one_effect(start, room, key):
    clients = [room.staff, room.staff.at(await start())] * 15
    results = await asyncio.gather(*(say(room, client, key) for client in clients))
    assert results[0].outcome == "OK"
    assert results == [results[0]] * 30
    assert await said(room) == ["hello"]


async def test_a_reply_that_never_arrived_is_given_by_another_server(servers, start, room, key):
    socket = await room.staff.socket()
    async with holding_lock(servers.database_url, split_id(room.id)[1]):
        variables = {"id": room.id, "text": "hello"}
        await socket.subscribe(SAY, variables, extensions={"idempotencyKey": key})
        await socket.connection.close()
    await until(lambda: said(room))
    retried = await say(room, room.staff.at(await start()), key)
    chat = await room.read(room.owner, "messages(first: 9, type: MESSAGE) { nodes { id } }")
    assert chat["messages"]["nodes"] == [retried.value["message"]]


@pytest.mark.usefixtures("logs")
async def test_an_effect_never_commits_without_its_receipt(room, key, monkeypatch):
    async def fail(db, *_):
        await db.fetch("SELECT 1 / 0")

    with monkeypatch.context() as patch:
        patch.setattr(receipts, "keep", fail)
        assert (await say(room, room.staff, key)).outcome == "INTERNAL"
    assert await said(room) == []
    assert (await say(room, room.staff, key)).outcome == "OK"
    assert await said(room) == ["hello"]


async def test_the_same_key_with_other_input_is_refused(room, key):
    results = await asyncio.gather(*(say(room, room.staff, key, str(n)) for n in range(6)))
    assert sorted(result.outcome for result in results) == ["BAD_USER_INPUT"] * 5 + ["OK"]
    other = await room.staff.attempt("updateProfile", key=key, displayName="New")
    assert other.outcome == "BAD_USER_INPUT"
    assert len(await said(room)) == 1


async def test_a_variable_left_out_is_other_input_than_null(moim, key):
    client = await moim.user()
    edit = "mutation($e: String) { updateProfile(input: {email: $e}) { userErrors { code } } }"
    assert (await client.send(edit, {}, key=key)).outcome == "OK"
    assert (await client.send(edit, {"e": None}, key=key)).outcome == "BAD_USER_INPUT"


async def test_each_caller_has_their_own_keys(room, key):
    first, second = await say(room, room.staff, key), await say(room, room.participant, key)
    assert first.value["message"] != second.value["message"]
    assert await said(room) == ["hello", "hello"]


async def test_the_key_may_come_in_extensions_on_every_transport(room, key):
    first = await say(room, room.staff, key)
    variables, extensions = {"id": room.id, "text": "hello"}, {"idempotencyKey": key}
    for transport in ("post", "sse", "socket"):
        assert (
            await send_over(transport, room.staff, SAY, variables, extensions=extensions) == first
        )
    body = {"query": SAY, "variables": variables, "extensions": extensions}
    headers = room.staff.headers | {"idempotency-key": "another-key-of-enough-length"}
    assert (await room.moim.http.post("/graphql", json=body, headers=headers)).status_code == 400
    assert await said(room) == ["hello"]


async def test_a_key_is_text_of_at_least_sixteen_characters(room):
    variables = {"id": room.id, "text": "refused"}
    for bad in ("", "a" * 15, "a" * 256, 10**17, ["a"] * 16):
        extensions = {"idempotencyKey": bad}
        result = await send_over("post", room.staff, SAY, variables, extensions=extensions)
        assert result.codes == ["BAD_USER_INPUT"], bad
    assert (await say(room, room.staff, "a" * 16)).outcome == "OK"
    assert await said(room) == ["hello"]


async def test_signed_out_the_key_and_the_input_stand_for_the_caller(moim, room, key):
    async def join(name):
        select = "token member { id }"
        joined = await moim.visitor.do(
            "joinSpaceAsGuest", select, key=key, spaceId=room.id, name=name
        )
        return joined["token"], joined["member"]["id"]

    first, twin, other = await asyncio.gather(join("하나"), join("하나"), join("둘"))
    assert first == twin
    assert set(first).isdisjoint(other)
    assert (await room.read(room.owner, "members { totalCount }"))["members"]["totalCount"] == 5


async def test_no_key_input_or_secret_is_stored_in_the_clear(moim, room, key):
    joined = await moim.visitor.do("joinSpaceAsGuest", "token", key=key, spaceId=room.id, name="G")
    private = f"not an address {uuid4()}"
    assert (await room.staff.attempt("updateProfile", key=key, email=private)).outcome == "INVALID"
    stored = await dump(moim.database)
    assert split_id(room.id)[1].hex in stored.replace("-", "")
    for secret in (key, joined["token"], private):
        assert secret not in stored
        assert secret.encode().hex() not in stored


async def test_a_key_lasts_a_day(moim, room, key):
    first = await say(room, room.staff, key)
    moim.clock.advance(hours=24, seconds=-1)
    await prune(moim.services)
    assert await say(room, room.staff, key) == first
    moim.clock.advance(seconds=1)
    second = await say(room, room.staff, key, "other")
    assert await say(room, room.staff, key, "other") == second
    assert await said(room) == ["hello", "other"]

    moim.clock.advance(hours=24)
    await prune(moim.services)
    old = "SELECT FROM receipts WHERE created_at <= $1"
    assert await moim.database.fetch(old, moim.clock.now() - receipts.KEPT_FOR) == []


async def test_a_replay_needs_a_valid_token(room, key):
    await say(room, room.staff, key)
    await room.staff.do("signOut")
    replay = await say(room, room.staff, key)
    assert replay.codes == ["UNAUTHENTICATED"]
    assert "data" not in replay


async def test_a_replay_spends_none_of_a_fields_rate(room, key):
    for _ in range(3):
        await room.owner.do("postSpaceAnnouncement", key=key, spaceId=room.id, content="Once")


async def test_an_ephemeral_mutation_stores_nothing(moim, room, key):
    await room.watch(room.staff)
    await room.watch(room.participant)
    signals = await room.participant.subscribe(
        "subscription($id: ID!) { spaceSignals(spaceId: $id) { payload } }", id=room.id
    )
    count = "SELECT count(*) FROM receipts"
    before = await moim.database.fetch(count)
    for payload in ("offer", "other"):
        target = room.participant.member_id
        await room.staff.do("sendSpaceSignal", key=key, memberId=target, payload=payload)
    assert await signals.take(2) == [{"payload": "offer"}, {"payload": "other"}]
    assert await moim.database.fetch(count) == before


async def test_a_retry_runs_only_the_root_fields_that_failed(moim, room, key):
    other = await Room.create(moim)
    three = """
    mutation($here: ID!, $there: ID!) {
      a: sendChatMessage(input: {spaceId: $here, content: "a"}) { message { id } }
      b: sendChatMessage(input: {spaceId: $there, content: "b"}) { message { id } }
      c: sendChatMessage(input: {spaceId: $here, content: "c"}) { message { id } }
    }
    """
    variables = {"here": room.id, "there": other.id}
    first = await room.staff.send(three, variables, key=key)
    assert first.denied == {"b": "FORBIDDEN"}
    await room.staff.do("joinSpace", spaceId=other.id)
    retries = await asyncio.gather(*(room.staff.send(three, variables, key=key) for _ in range(4)))
    for retry in retries:
        assert retry["data"] == first["data"] | {"b": retries[0]["data"]["b"]}
    assert (await said(room), await said(other)) == (["a", "c"], ["b"])


async def test_a_user_error_is_the_first_result_too(room, key):
    await room.participant.do("leaveSpace", spaceId=room.id)
    whisper = {"spaceId": room.id, "content": "psst", "whisperTo": room.participant.member_id}
    first = await room.staff.attempt("sendChatMessage", key=key, **whisper)
    assert first.outcome == "NOT_A_MEMBER"
    await room.participant.do("joinSpace", spaceId=room.id)
    assert await room.staff.attempt("sendChatMessage", key=key, **whisper) == first
    await room.staff.do("sendChatMessage", **whisper)
