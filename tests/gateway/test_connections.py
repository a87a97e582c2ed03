"""Clients that send too slowly, read nothing, or send much at once."""

import asyncio
import json
import random

import pytest

from core.ids import split_id
from gateway.operations import engine
from gateway.operations.memory import CallerMemory
from gateway.transports.connections import Connections
from gateway.transports.ledger import Ledger
from tests.support.database import holding_lock
from tests.support.raw import Raw, frame, head, post
from tests.support.spaces import EVENTS
from tests.support.transports import until

SIMPLE = "{ __typename }"
BODY = json.dumps({"query": SIMPLE}).encode()
LARGE = "{ __schema { types { name description fields { name description args { name } } } } }"


@pytest.fixture(autouse=True)
def _time_stands_still(monkeypatch):
    async def never(self):
        pass

    monkeypatch.setattr(Connections, "keep_deadlines", never)


def connections(moim):
    return moim.services.part(Connections)


async def wait(moim, seconds):
    for _ in range(seconds):
        await connections(moim).pass_time(1)


async def reaches(ledger, condition):
    async def check():
        return condition(ledger)

    await until(check)


async def test_the_worker_keeps_the_deadlines_itself(start, monkeypatch):
    monkeypatch.undo()
    moim = await start(client_timeout_seconds=0.1)
    reader, writer = await asyncio.open_connection("127.0.0.1", moim.http.base_url.port)
    assert await asyncio.wait_for(reader.read(), 15) == b""
    writer.close()


async def test_silence_in_a_request_lasts_30_seconds(start):
    moim = await start()
    halves = [b"POST /graphql HTTP/1.1\r\nHo", head(100) + b"{", head(9, path="/webhooks/x")[:-2]]
    halves.append(head(None, "Transfer-Encoding: chunked") + b"5\r\nab")
    silent, finishing, *stuck = [await Raw.open(moim) for _ in range(2 + len(halves))]
    for raw, half in zip(stuck, halves, strict=True):
        await raw.send(half)
    await finishing.send(head(len(BODY)) + BODY[:5])
    await wait(moim, 29)
    assert len(connections(moim).open.held) == 2 + len(halves)
    await finishing.send(BODY[5:])
    assert (await finishing.response())[0] == 200
    await wait(moim, 2)
    assert [await raw.refusal() for raw in stuck] == [(408, "REQUEST_TIMED_OUT")] * len(halves)
    assert await silent.reader.read() == b""


async def test_a_drip_times_out_and_a_slow_sender_does_not(start):
    moim, body = await start(), BODY + b" " * 50_000
    drip, slow = [await Raw.open(moim, head(len(body))) for _ in range(2)]
    for at in range(0, len(body), 10_000):
        if await drip.served():
            await drip.send(b" ")
        await wait(moim, 15)
        await slow.send(body[at : at + 10_000])
    assert await drip.refusal() == (408, "REQUEST_TIMED_OUT")
    assert (await slow.response())[0] == 200


async def test_the_rest_of_a_refused_body_cannot_keep_its_connection(start):
    moim = await start()
    raw = await Raw.open(moim, head(2**30))
    assert (await raw.response())[0] == 413
    served = await raw.served()
    for _ in range(4):
        before = served._body_bytes
        raw.writer.write(bytes(10_000))
        await reaches(served, lambda one, before=before: one._body_bytes == before + 10_000)
        await wait(moim, 8)
    assert not await raw.served()


async def test_waiting_for_the_server_is_no_silence(start, room):
    moim = await start()
    stream = await room.watch(room.owner.at(moim))
    sse = json.dumps({"query": EVENTS, "variables": {"spaceId": room.id}}).encode()
    listener = await Raw.open(
        moim, head(len(sse), "Accept: text/event-stream", token=room.owner.token) + sse
    )
    await listener.reader.readuntil(b"\r\n\r\n")
    say = f'sendChatMessage(input: {{spaceId: "{room.id}", content: "Hi"}}) {{ __typename }}'
    async with holding_lock(moim.services.settings.database_url, split_id(room.id)[1]):
        raw = await Raw.open(moim)
        await raw.send(post(f"mutation {{ {say} }}", room.owner.token))
        await wait(moim, 100)
    assert "errors" not in (await raw.response())[1]
    assert await listener.served()
    assert await stream.next()


async def test_half_a_socket_message_times_out(start):
    moim = await start()
    fragment, partial, idle = [await Raw.socket(moim) for _ in range(3)]
    await fragment.send(frame(b'{"type":', first=0x01))
    await partial.send(frame({"type": "ping"})[:-3])
    await wait(moim, 31)
    for raw in (fragment, partial):
        opcode, payload = await raw.frame()
        assert (opcode, int.from_bytes(payload[:2])) == (8, 1008)
    await idle.send(frame({"type": "ping"}))
    assert b"pong" in (await idle.frame())[1]


async def test_half_requests_make_room_oldest_first(start):
    moim, body = await start(max_buffered_bytes=200_000), BODY + b" " * 60_000
    halves = [await Raw.open(moim) for _ in range(5)]
    socket = await Raw.socket(moim, (await moim.user()).token)
    await socket.send(frame(b'{"type":"ping"' + b" " * 20_000, first=0x01))
    for raw in halves:
        await raw.send(head(len(body)) + body[:-1])
    assert 100_000 < connections(moim).buffered.total <= 200_000
    assert await halves[0].refusal() == (503, "TOO_MUCH_HELD")
    await halves[-1].send(body[-1:])
    assert (await halves[-1].response())[0] == 200
    await socket.send(frame(b"}", first=0x80))
    assert b"pong" in (await socket.frame())[1]
    for raw in halves:
        await raw.close()
    await reaches(connections(moim).buffered, lambda one: one.total == 0)


async def test_half_messages_count_too(start):
    moim = await start(max_buffered_bytes=100_000)
    first, second = [await Raw.socket(moim) for _ in range(2)]
    for raw in (first, second):
        await raw.send(frame(b" " * 60_000, first=0x01))
    assert int.from_bytes((await first.frame())[1][:2]) == 1013
    assert await second.served()


async def test_uploads_count_as_disk_and_not_as_memory(start):
    moim = await start(max_buffered_bytes=700_000, max_spooled_bytes=2_500_000)
    token, uploads = (await moim.user()).token, []
    for _ in range(3):
        top = head(1_000_001, "Expect: 100-continue", path="/files?kind=document", token=token)
        uploads.append(await Raw.open(moim, top))
        await uploads[-1].reader.readuntil(b"\r\n\r\n")
        await uploads[-1].send(bytes(1_000_000))
    assert await uploads[0].refusal() == (503, "TOO_MUCH_HELD")
    for raw in uploads[1:]:
        raw.writer.write(b"\0")
        assert (await raw.response())[0] == 201
    assert connections(moim).spooled.total == 0


async def test_a_caller_with_unread_answers_can_start_nothing_until_they_read(start):
    moim = await start(max_caller_unsent_bytes=50_000)
    hoarder, other = await moim.user(), await moim.user()
    raw = await Raw.open(moim, post(LARGE, hoarder.token))
    await reaches(connections(moim).unsent, lambda one: one.total)
    (error,) = (await hoarder.send(SIMPLE))["errors"]
    assert (error["extensions"]["code"], error["extensions"]["reason"]) == (
        "RATE_LIMITED",
        "TOO_MUCH_UNREAD",
    )
    assert (await other.send(SIMPLE)).codes == (await moim.visitor.send(SIMPLE)).codes == []
    assert (await raw.response())[1]["data"]["__schema"]["types"]
    assert (await hoarder.send(SIMPLE)).codes == []


async def test_a_full_worker_drops_the_answers_of_whoever_leaves_the_most_unread(start):
    limit = 3 * len(json.dumps(await (await start()).visitor.send(LARGE)))
    moim = await start(max_unsent_bytes=limit)
    slow, hoarder = await moim.user(), await moim.user()
    unsent = connections(moim).unsent
    kept = await Raw.open(moim, post(LARGE, slow.token))
    await reaches(unsent, lambda one: one.total)
    hoarded = await asyncio.gather(*(Raw.open(moim, post(LARGE, hoarder.token)) for _ in range(12)))
    socket = await Raw.socket(moim, hoarder.token)
    for number in range(12):
        subscribe = {"type": "subscribe", "id": str(number), "payload": {"query": LARGE}}
        socket.writer.write(frame(subscribe))

    async def dropped():
        assert unsent.total <= limit
        return not await socket.served()

    await until(dropped)
    assert sum([bool(await raw.served()) for raw in hoarded]) < 12
    assert (await kept.response())[1]["data"]["__schema"]["types"]


async def test_pipelined_requests_wait_for_the_answer_before_them_to_be_read(start):
    moim = await start()
    raw = await Raw.open(
        moim, post(LARGE) + b"".join(post(f"{{ n{n}: __typename }}") for n in range(99))
    )
    await reaches(connections(moim).unsent, lambda one: one.total)
    served = await raw.served()
    assert served._postponed
    assert len(served.pipeline) < 50
    assert "__schema" in (await raw.response())[1]["data"]
    assert [(await raw.response())[1]["data"] for _ in range(99)] == [
        {f"n{n}": "Query"} for n in range(99)
    ]


async def test_a_flood_of_small_pieces_is_parsed_whole_and_in_order(start):
    moim, body = await start(), BODY + b" " * 5_000
    chunks = b"".join(b"1\r\n%c\r\n" % one for one in body) + b"0\r\n\r\n"
    raw = await Raw.open(moim, head(None, "Transfer-Encoding: chunked") + chunks)
    assert (await raw.response())[1]["data"] == {"__typename": "Query"}
    socket = await Raw.socket(moim)
    socket.writer.write(frame({"type": "ping"}) * 1_000 + frame(b"last", first=0x89))
    answers = [await socket.frame() for _ in range(1_001)]
    assert answers.count((1, b'{"type":"pong"}')) == 1_000
    assert answers.index((10, b"last")) > 900


async def test_pongs_do_not_pile_up_for_a_client_that_reads_nothing(start):
    moim = await start()
    socket = await Raw.socket(moim)
    await socket.send(frame(bytes(125), first=0x89) * 4_000 + frame(b"last", first=0x89))
    assert (await socket.served()).transport.get_write_buffer_size() < 100_000
    while await socket.frame() != (10, b"last"):
        pass


async def test_a_worker_out_of_connections_drops_those_that_never_said_who_they_are(start):
    moim = await start(max_connections=10)
    socket = await Raw.socket(moim, (await moim.user()).token)
    idle = [await Raw.open(moim) for _ in range(15)]
    assert len(connections(moim).open.held) <= 10
    assert await idle[0].reader.read() == b""
    assert await socket.served()
    assert (await moim.visitor.send(SIMPLE)).codes == []


async def test_a_caller_has_only_so_many_sockets(start):
    moim = await start(max_caller_sockets=3)
    user = await moim.user()
    opened = await asyncio.gather(*(user.socket() for _ in range(6)), return_exceptions=True)
    assert sorted(getattr(one, "rcvd", None) is None for one in opened) == [False] * 3 + [True] * 3
    assert {one.rcvd.code for one in opened if isinstance(one, Exception)} == {1013}
    await (await moim.user()).socket()
    await next(one for one in opened if not isinstance(one, Exception)).connection.close()
    await reaches(connections(moim).open, lambda one: len(one.held) == 3)
    await user.socket()


async def test_a_callers_unanswered_requests_take_only_so_much_memory(start, room):
    moim = await start(max_caller_request_bytes=1_000_000)
    say = 'mutation($id: ID!) { sendChatMessage(input: {spaceId:$id, content:"Hi"}) {__typename}}'
    owner, heavy = room.owner.at(moim), {"id": room.id, "unused": "a" * 300_000}
    await owner.query(say, id=room.id)
    async with holding_lock(moim.services.settings.database_url, split_id(room.id)[1]):
        sent = asyncio.as_completed([asyncio.create_task(owner.send(say, heavy)) for _ in range(5)])
        assert [(await next(sent)).codes for _ in range(2)] == [["RATE_LIMITED"]] * 2
        assert (await moim.visitor.send(SIMPLE, heavy)).codes == []
    assert [(await rest).codes for rest in sent] == [[]] * 3
    assert (await owner.send(say, heavy)).codes == []


@pytest.mark.parametrize("seed", range(10))
def test_a_ledger_stays_under_its_limit_and_spares_small_owners(seed):
    class Holder:
        def __init__(self, name):
            self.owner = lambda: name

    chance, evicted = random.Random(seed), []
    ledger, small = Ledger(1_000, evicted.append), Holder("small")
    ledger.hold(small, 50)
    holders = [Holder(chance.randrange(3)) for _ in range(60)]
    for _ in range(300):
        ledger.hold(chance.choice(holders), chance.randrange(100))
        assert ledger.total == sum(ledger.held.values()) <= 1_000
    assert evicted
    assert small not in evicted


async def test_a_callers_wide_queries_wait_for_each_other_and_for_nobody_elses(
    start, room, monkeypatch
):
    moim, running, go = await start(max_cost=1_000), [], asyncio.Event()
    wide = """query($id: ID!) { space(id: $id) {
        messages(last: 100) { nodes { id type content createdAt } } } }"""
    real = engine.execute

    async def held(operation, ctx):
        if operation.cost > 400:
            running.append(ctx.caller)
            await go.wait()
        return await real(operation, ctx)

    monkeypatch.setattr(engine, "execute", held)
    owner, callers = room.owner.at(moim), [room.owner] * 5 + [room.staff]
    sent = [asyncio.create_task(one.at(moim).send(wide, {"id": room.id})) for one in callers]
    building = moim.services.part(CallerMemory)._building
    await reaches(building, lambda all: sum(len(one.asked) for one in all.values()) == 6)
    assert (await owner.send(SIMPLE)).codes == []
    assert sorted(map(running.count, set(running))) == [1, 2]
    go.set()
    assert [one.codes for one in await asyncio.gather(*sent)] == [[]] * 6
    assert not building
