"""A keyed mutation whose payload is large or costly still has one effect."""

import asyncio
from uuid import uuid4

from datasources.database import Outage, fetch_value
from gateway.operations.idempotency import Idempotency
from tests.support.database import holding_table
from tests.support.transports import until

SAY = """
mutation($id: ID!, $text: String!) {
  sendChatMessage(input: {spaceId: $id, content: $text}) {
    message { a: content b: content c: content d: content %s }
  }
}
"""
PARTIES = "sender { space { parties(first: 100) { nodes { id name } } } }"
STORED = "SELECT coalesce(sum(length(sealed_result)), 0) FROM receipts"

SERVER_SETTINGS = {"statement_timeout_ms": 60_000}  # What is held up must outlast a slow machine.


def say(client, room, key, text="Hi", more=""):
    return client.send(SAY % more, {"id": room.id, "text": text}, key=key)


def assert_not_kept(result):
    (error,) = result["errors"]
    assert (result["data"], error["path"]) == ({"sendChatMessage": None}, ["sendChatMessage"])
    assert error["extensions"] == {
        "code": "QUERY_TOO_COMPLEX",
        "reason": "RESULT_NOT_KEPT",
        "params": {},
        "committed": True,
    }


async def test_a_refusal_over_the_cap_is_never_called_committed(start, room):
    owner, key = room.owner.at(await start(max_receipt_bytes=50)), str(uuid4())
    blank = """mutation($id: ID!) {
      sendChatMessage(input: {spaceId: $id, content: " "}) { userErrors { code message } } }"""
    first, retry = [await owner.send(blank, {"id": room.id}, key=key) for _ in range(2)]
    assert first.value["userErrors"][0]["code"] == "REQUIRED"
    assert retry == first
    assert await room.texts(owner) == []


async def test_a_result_over_the_cap_is_given_once_and_not_stored(start, room):
    moim = await start(max_receipt_bytes=1_500)
    owner, key, small = room.owner.at(moim), str(uuid4()), str(uuid4())
    before = await fetch_value(moim.database, STORED)
    results = await asyncio.gather(*(say(owner, room, key, "x" * 400) for _ in range(4)))
    (first,) = [result for result in results if not result.codes]
    assert first.value["message"]["d"] == "x" * 400
    for result in results:
        if result is not first:
            assert_not_kept(result)
    assert await fetch_value(moim.database, STORED) - before < 1_000
    assert await say(owner, room, small) == await say(owner, room, small)
    assert await room.texts(owner) == ["x" * 400, "Hi"]


async def test_a_caller_has_only_so_much_stored_in_an_hour(start, room):
    moim = await start(receipt_bytes_per_hour=32_768)
    long, more = "가" * 400, " ".join(f"m{n}: content" for n in range(6))

    async def retried(client):
        key = str(uuid4())
        assert (await say(client.at(moim), room, key, long, more)).codes == []
        return await say(client.at(moim), room, key, long, more)

    retries = await asyncio.gather(*(retried(room.owner) for _ in range(3)))
    assert sorted(result.codes for result in retries) == [[], [], ["QUERY_TOO_COMPLEX"]]
    assert (await retried(room.staff)).codes == []
    moim.clock.advance(hours=1)
    assert (await retried(room.owner)).codes == []
    assert len(await room.texts(room.owner)) == 5


async def test_a_costly_payload_is_read_after_the_lock_and_its_twin_waits_for_it(start, room):
    workers, key = [await start(max_receipt_cost=100) for _ in range(2)], str(uuid4())
    await room.party(room.owner)
    async with holding_table(room.moim.services.settings.database_url, "space_parties") as blocked:
        twins = [say(room.owner.at(one), room, key, more=PARTIES) for one in workers]
        twins = list(map(asyncio.create_task, twins))
        await until(blocked)
        await room.staff.do("updateProfile", displayName="Free")
        await room.owner.do("updateSpace", spaceId=room.id, name="Not locked")
    first, second = await asyncio.gather(*twins)
    assert first == second
    assert first.value["message"]["sender"]["space"]["parties"]["nodes"][0]["name"] == "Party"
    assert await room.texts(room.owner) == ["Hi"]


async def test_a_costly_result_that_was_never_stored_causes_no_second_effect(
    start, room, monkeypatch
):
    moim = await start(max_receipt_cost=100)
    owner, key = room.owner.at(moim), str(uuid4())

    async def lost(*_):
        raise Outage(OSError())

    monkeypatch.setattr(Idempotency, "has_room_for", lost)
    assert (await say(owner, room, key, more=PARTIES)).codes == []
    moim.clock.advance(seconds=30)
    assert_not_kept(await say(owner, room, key, more=PARTIES))
    assert await room.texts(owner) == ["Hi"]
