"""A worker that is full, and one that is stopping or cannot write."""

import asyncio

import pytest

from core.ids import split_id
from datasources.database import Outage, fetch_value, lock
from gateway.transports.load import Load
from gateway.worker import Worker
from tests.support.database import holding_lock
from tests.support.server import _Worker
from tests.support.spaces import EVENTS
from tests.support.transports import SSE, send_over, sse_events, until

SIMPLE = {"query": "{ __typename }"}
SAY = """
mutation($id: ID!) { sendChatMessage(input: { spaceId: $id, content: "Hi" }) { message { id } } }
"""
ORIGIN = "https://app.example.com"


def stalled(room):
    """Holds up the room's mutations."""
    return holding_lock(room.moim.services.settings.database_url, split_id(room.id)[1])


async def pending(moim, count):
    async def reached():
        return moim.services.part(Load).pending == count

    await until(reached)


async def test_a_full_worker_refuses_at_once_and_recovers(start, room):
    moim = await start(max_pending_requests=3, allowed_origins=[ORIGIN])
    owner = room.owner.at(moim)
    socket = await owner.socket()
    async with stalled(room):
        sent = [asyncio.create_task(owner.send(SAY, {"id": room.id})) for _ in range(12)]
        refused = asyncio.as_completed(sent)
        assert [(await next(refused)).codes for _ in range(9)] == [["UNAVAILABLE"]] * 9
        for response in (
            await moim.http.post("/graphql", json=SIMPLE, headers={"origin": ORIGIN}),
            await moim.http.get("/share/x", headers={"origin": ORIGIN}),
        ):
            assert (response.status_code, response.headers["retry-after"]) == (503, "1")
            assert response.headers["access-control-allow-origin"] == ORIGIN
        assert await (await socket.subscribe(**SIMPLE)).end() == "UNAVAILABLE"
        assert (await moim.http.get("/readyz")).status_code == 200
    assert [(await rest).codes for rest in refused] == [[]] * 3
    assert await room.read(owner, "messages { totalCount }") == {"messages": {"totalCount": 3}}
    await pending(moim, 0)


async def test_open_streams_and_slow_senders_take_no_place(start, room):
    moim = await start(max_pending_requests=1)
    owner, begun, go_on = room.owner.at(moim), asyncio.Event(), asyncio.Event()

    async def slowly():
        yield b'{"query": '
        begun.set()
        await go_on.wait()
        yield b'"{ __typename }"}'

    await room.watch(owner)
    body = {"query": EVENTS, "variables": {"spaceId": room.id}}
    async with moim.http.stream("POST", "/graphql", json=body, headers=owner.headers | SSE):
        headers = {"content-type": "application/json"}
        slow = asyncio.create_task(moim.http.post("/graphql", content=slowly(), headers=headers))
        await begun.wait()
        async with stalled(room):
            filling = asyncio.create_task(owner.send(SAY, {"id": room.id}))
            await pending(moim, 1)
            go_on.set()  # It was let in earlier, and still must not pass the limit now.
            assert (await slow).status_code == 503
        assert (await filling).codes == []
    await pending(moim, 0)


@pytest.fixture
def workers(monkeypatch):
    """The workers started from here on. They stop as a real one does on SIGTERM."""
    started = []

    async def main_loop(worker):
        started.append(worker)
        worker.ready.set()
        await worker.stop.wait()

    monkeypatch.setattr(_Worker, "main_loop", main_loop)
    monkeypatch.setattr(_Worker, "shutdown", Worker.shutdown)
    return started


async def test_a_stopping_worker_answers_what_it_began_and_says_to_reconnect(room, workers, start):
    moim = await start()
    owner, variables = room.owner.at(moim), {"id": room.id}
    socket, idle = await owner.socket(), await room.watch(owner)
    body = {"query": EVENTS, "variables": {"spaceId": room.id}}
    async with moim.http.stream("POST", "/graphql", json=body, headers=owner.headers | SSE) as sse:
        async with stalled(room):
            by_post = asyncio.create_task(send_over("post", owner, SAY, variables))
            by_socket = await socket.subscribe(SAY, variables)
            await pending(moim, 2)
            workers[0].stop.set()
            assert await (await socket.subscribe(SAY, variables)).end() == "UNAVAILABLE"
            with pytest.raises(ConnectionRefusedError):
                await asyncio.open_connection("127.0.0.1", moim.http.base_url.port)
        assert (await by_post).value["message"]["id"]
        assert (await by_socket.next())["message"]["id"]
        *_, (_, ending), (last, _) = [event async for event in sse_events(sse)]
    assert (
        ending["errors"][0]["extensions"].items() >= {"code": "UNAVAILABLE", "resume": True}.items()
    )
    assert last == "complete"
    assert [await socket.close_code(), await idle.socket.close_code()] == [1012, 1012]
    assert await room.read(room.owner, "messages { totalCount }") == {"messages": {"totalCount": 2}}


async def test_a_request_that_outlasts_the_drain_is_told_to_retry(
    room, workers, start, monkeypatch, logs
):
    monkeypatch.setattr("gateway.worker._DRAIN_SECONDS", 0)
    moim = await start()
    body = {"query": SAY, "variables": {"id": room.id}}
    async with stalled(room):
        sent = asyncio.create_task(
            moim.http.post("/graphql", json=body, headers=room.owner.headers)
        )
        await pending(moim, 1)
        workers[0].stop.set()
        response = await sent
    assert (response.status_code, response.headers["retry-after"]) == (503, "1")
    assert await room.texts(room.owner) == []


async def test_a_frozen_worker_loses_its_locks(room, start):
    frozen, limit = await start(), "idle_in_transaction_session_timeout"
    assert await fetch_value(frozen.database, f"SHOW {limit}") == "1min"

    async def freeze_in_a_transaction():
        async with frozen.database.transaction() as transaction:
            await lock(transaction, split_id(room.id)[1])
            await transaction.fetch(f"SET LOCAL {limit} = 50")
            await room.say(room.owner, "Through")

    with pytest.raises(Outage):
        await freeze_in_a_transaction()
    assert await room.texts(room.owner.at(frozen)) == ["Through"]


async def test_a_write_to_a_read_only_postgres_may_be_retried(room, start, servers):
    moim = await start(database_url=f"{servers.database_url}&default_transaction_read_only=on")
    assert (await room.owner.at(moim).send(SAY, {"id": room.id})).codes == ["UNAVAILABLE"]
