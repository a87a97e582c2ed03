"""A result that is slow to make delays only those who asked for it."""

import asyncio

from gateway.executor import breadth_first
from gateway.streams import budget, lanes, pacing, shared_context
from tests.support.database import holding_table
from tests.support.transports import until

WITH_PARTIES = """subscription($id: ID!) { spaceEvents(spaceId: $id) {
    ... on ChatMessagePosted { message { content sender { space {
        parties(first: %d) { nodes { id name } }
    } } } }
} }"""

SERVER_SETTINGS = {"statement_timeout_ms": 60_000}  # What is held up must outlast a slow machine.


async def said(stream, count):
    return [event["message"]["content"] for event in await stream.take(count)]


async def check_delays_nobody(room, slow):
    light = await room.watch(room.staff)
    async with holding_table(room.moim.services.settings.database_url, "space_parties") as blocked:
        for text in "abc":
            await room.say(room.owner, text)
            await until(blocked)
            assert await said(light, 1) == [text]
        assert await blocked() == 1
    for stream in slow:
        assert await said(stream, 3) == list("abc")


async def test_readers_of_a_costly_selection_share_a_lane_apart(room):
    people = (room.owner, room.participant)
    await check_delays_nobody(
        room, [await one.subscribe(WITH_PARTIES % 100, id=room.id) for one in people]
    )


async def test_so_do_a_callers_many_cheap_selections(room):
    socket = await room.participant.socket()
    for _ in range(5):
        await room.watch(room.participant)
    slow = [await socket.subscribe(WITH_PARTIES % 2, {"id": room.id}) for _ in range(10)]
    await check_delays_nobody(room, slow)


async def test_a_cheap_selection_with_long_results_is_moved_apart(room, monkeypatch):
    monkeypatch.setattr(lanes, "_LIGHT_BYTES", 400)
    for person in (room.owner, room.staff, room.participant):
        await room.party(person)
    slow = await room.participant.subscribe(WITH_PARTIES % 3, id=room.id)
    await room.say(room.owner, "long" * 50)
    assert await said(slow, 1) == ["long" * 50]
    await check_delays_nobody(room, [slow])


async def test_a_caller_who_has_had_their_time_rests_and_misses_nothing(room, monkeypatch):
    monkeypatch.setattr(pacing, "_FREE_DEBT_SECONDS", 0)
    heavy = await room.participant.subscribe(WITH_PARTIES % 100, id=room.id)
    light = [await room.watch(one) for one in (room.owner, room.staff)]
    async with room.moim.hub._pacer._rests.take("another owner, who is resting"):
        for text in "abc":
            await room.say(room.owner, text)
            assert [await said(stream, 1) for stream in light] == [[text]] * 2
            if text == "a":
                assert await said(heavy, 1) == ["a"]
        behind, *rest = [reader.position for reader in room.moim.hub._readers()]
        assert rest == [behind + 2] * 2
    assert await said(heavy, 2) == ["b", "c"]


REPEATED = """subscription($id: ID!, $after: String) { spaceEvents(spaceId: $id, after: $after) {
    ... on ChatMessagePosted { message { content a: content b: content c: content } }
} }"""


async def test_events_that_are_too_long_together_come_in_shorter_pages(start, room):
    moim, cursor = await start(max_answer_bytes=4_000), await room.cursor(room.owner)
    texts = [str(number) * 400 for number in range(6)]
    for person, text in zip([room.owner, room.staff] * 3, texts, strict=True):
        await room.say(person, text)
    streams = await asyncio.gather(
        *(
            one.at(moim).subscribe(REPEATED, id=room.id, after=cursor)
            for one in (room.owner, room.staff)
        )
    )
    assert [await said(stream, 6) for stream in streams] == [texts] * 2


async def test_a_callers_streams_share_the_bytes_of_two_answers(start, room, monkeypatch):
    monkeypatch.setattr(budget, "_LEAST_RESULT_BYTES", 1)
    moim = await start(max_answer_bytes=2_500)
    socket = await room.participant.at(moim).socket()
    many = [await socket.subscribe(REPEATED, {"id": room.id}) for _ in range(4)]
    single = await room.staff.at(moim).subscribe(REPEATED, id=room.id)
    await room.say(room.owner, "x" * 400)
    assert await said(single, 1) == ["x" * 400]
    for stream in many:
        (error,) = (await stream.frame())["payload"]["errors"]
        assert (error["extensions"]["reason"], error["extensions"]["limit"]) == (
            "ANSWER_TOO_LARGE",
            1_250,
        )


async def test_a_long_column_is_made_in_steps_and_comes_out_the_same(room, monkeypatch):
    for text in "abc":
        await room.say(room.owner, text)
    select = "messages(first: 9) { nodes { id content sender { role space { name } } } }"
    stream = await room.owner.subscribe(
        f"""subscription($id: ID!) {{ spaceEvents(spaceId: $id) {{
            ... on ChatMessagePosted {{ message {{ sender {{ space {{ {select} }} }} }} }} }} }}""",
        id=room.id,
    )
    monkeypatch.setattr(breadth_first, "_LONG_COLUMN", 2)
    monkeypatch.setattr(shared_context, "_SLICE", 3)
    await room.say(room.staff, "d")
    in_steps = (await stream.next())["message"]["sender"]["space"]
    monkeypatch.undo()
    assert in_steps == await room.read(room.owner, select)
