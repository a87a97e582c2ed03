"""Redis holds only what may be lost, and Postgres may drop its connections."""

import asyncio
import socket
from datetime import timedelta
from uuid import uuid4

import pytest

from core.tasks import stop_all
from datasources import connections
from datasources.database import Outage
from datasources.migrations import migrate
from gateway import jobs, listener
from gateway.transports.load import Load
from resolvers.context import as_operator
from resolvers.jobs import Schedule, Task
from tests.faults.readers import narrow_line
from tests.support.database import empty_database, execute
from tests.support.server import running
from tests.support.sockets import PATIENCE
from tests.support.spaces import EVENTS, Room
from tests.support.transports import until


async def heard(stream):
    return (await stream.next())["message"]["content"]


async def test_an_event_arrives_although_its_wake_up_was_lost(relay, start, room):
    writer = room.owner.at(await start(redis_url=relay.url))
    stream = await room.watch(room.participant)
    relay.switch("down")
    for text in ("one", "two"):
        await room.say(writer, text)
    assert [await heard(stream), await heard(stream)] == ["one", "two"]


async def test_chat_goes_on_without_redis_but_sign_in_fails_closed(relay, start):
    moim = await start(redis_url=relay.url)
    room = await Room.create(moim, allowGuests=True)
    relay.switch("down")
    stream = await room.watch(room.owner)
    await room.say(room.owner, "hello")
    assert await heard(stream) == "hello"
    for mutation, given in (
        ("signIn", {"idToken": "a.b.c"}),
        ("redeemSignInCode", {"code": "c"}),
        ("joinSpaceAsGuest", {"spaceId": room.id, "name": "Guest"}),
    ):
        assert (await moim.visitor.attempt(mutation, **given)).outcome == "UNAVAILABLE"
    relay.switch("up")
    await room.guest()


async def test_a_silent_redis_is_not_waited_for_again_until_it_answers(relay, start, monkeypatch):
    monkeypatch.setattr("datasources.redis._TIMEOUT_SECONDS", 0.2)
    moim = await start(redis_url=relay.url)

    async def guess():
        return (await moim.visitor.attempt("redeemSignInCode", code="c")).outcome

    async def recovered():
        return await guess() == "UNAUTHENTICATED"

    relay.switch("silent")
    assert await guess() == "UNAVAILABLE"
    with monkeypatch.context() as patch:
        patch.setattr("datasources.redis._digest", None)  # No script is even sent.
        assert (await moim.visitor.send("{ __typename }")).codes == []
        assert await guess() == "UNAVAILABLE"
    relay.switch("up")
    await until(recovered)


async def test_a_worker_has_one_redis_subscription_and_renews_it(relay, start, moim, room):
    other = await start(redis_url=relay.url)
    store = moim.services.store

    async def subscribers():
        channels = await store.client.pubsub_channels(f"{store.prefix}*")
        return sum(count for _, count in await store.client.pubsub_numsub(*channels))

    async def down_to_one():
        return await subscribers() == 1

    async def one_each():
        return await subscribers() == 2

    await room.watch(room.owner)
    for client in (room.staff, room.participant):
        await room.watch(client.at(other))
    signals = await room.staff.at(other).subscribe(
        "subscription($id: ID!) { spaceSignals(spaceId: $id) { payload } }", id=room.id
    )
    await until(one_each)
    relay.switch("down")
    await until(down_to_one)
    relay.switch("up")
    await until(one_each)
    await room.owner.do("sendSpaceSignal", memberId=room.staff.member_id, payload="offer")
    assert await signals.next() == {"payload": "offer"}


async def test_a_stream_outlives_its_servers_database_connections(start, room):
    other = await start(pool_size=2)
    stream = await room.watch(room.participant.at(other))
    async with other.database.transaction() as first, other.database.transaction() as second:
        backends = [(await one.fetch("SELECT pg_backend_pid()"))[0][0] for one in (first, second)]
    await room.moim.database.fetch(
        "SELECT pg_terminate_backend(pid) FROM unnest($1::int[]) pid", backends
    )
    await room.say(room.owner, "hello")
    assert await heard(stream) == "hello"


async def test_a_connection_lost_between_two_statements_is_an_outage(moim):
    async def lose_and_go_on(transaction):
        async def noticed():
            return transaction._connection._con is None

        ((backend,),) = await transaction.fetch("SELECT pg_backend_pid()")
        await moim.database.fetch("SELECT pg_terminate_backend($1)", backend)
        await until(noticed)
        await transaction.fetch("SELECT 1")

    with pytest.raises(Outage):
        async with moim.database.transaction() as transaction:
            await lose_and_go_on(transaction)


async def test_without_postgres_a_worker_is_alive_but_not_ready(servers, start, logs):
    url = await empty_database(servers.database_url)
    await migrate(url)
    moim = await start(database_url=url)
    mina = await moim.user()
    ((name,),) = await moim.database.fetch("SELECT current_database()")

    async def statuses():
        query = {"query": "{ viewer { email } }"}
        return [
            (await moim.http.get(path, params=query, headers=mina.headers)).status_code
            for path in ("/healthz", "/readyz", "/graphql")
        ]

    async def gives(expected):
        return await statuses() == expected

    await execute(
        servers.database_url,
        f"ALTER DATABASE {name} ALLOW_CONNECTIONS false",
        f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'",
    )
    assert await statuses() == [200, 503, 503]
    await execute(servers.database_url, f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    assert await statuses() == [200, 200, 200]

    await execute(
        servers.database_url,
        f"ALTER DATABASE {name} SET default_transaction_read_only = on",
        f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'",
    )
    await until(lambda: gives([200, 503, 200]))


async def test_a_silent_postgres_is_given_up_on_until_it_answers(
    postgres_relay, start, monkeypatch
):
    url = postgres_relay.url.replace("redis://", "postgresql://moim@") + "/postgres?sslmode=disable"
    monkeypatch.setattr("gateway.routes.monitoring._PATIENCE_SECONDS", 0.05)
    for module in ("connections", "database"):
        monkeypatch.setattr(f"datasources.{module}.CONNECT_SECONDS", 1.5)
    moim = await start(database_url=url, statement_timeout_ms=1_500)
    mina = await moim.user()

    async def ask():
        params = {"query": "{ viewer { email } }"}
        return await moim.http.get("/graphql", params=params, headers=mina.headers)

    async def given_up():
        return moim.database._probe

    async def recovered():
        return (await ask()).status_code == 200

    postgres_relay.mode = "silent"
    for writer in postgres_relay._writers:
        writer.transport.pause_reading()
    assert (await moim.http.get("/readyz")).status_code == 503
    response = await ask()
    assert (response.status_code, response.headers["retry-after"]) == (503, "1")
    assert response.json()["errors"][0]["extensions"]["code"] == "UNAVAILABLE"
    await until(given_up)
    with monkeypatch.context() as patch:
        patch.setattr(moim.database, "pool", None)  # Nothing waits for a connection now.
        assert (await ask()).status_code == 503
    postgres_relay.switch("up")
    await until(recovered)


async def test_the_job_runner_notices_a_lost_connection_while_it_is_idle(moim, monkeypatch):
    done, opened, used = asyncio.Queue(), [], []

    async def run_a_task():
        async with as_operator(moim.services) as ctx:
            await ctx.enqueue("note", key := uuid4())
        async with asyncio.timeout(PATIENCE):
            while await done.get() != key:
                pass

    async def idle():
        return await moim.database.fetch(
            "SELECT FROM pg_stat_activity WHERE pid = $1 AND state = 'idle'"
            " AND state_change < now() - interval '0.2 s' AND NOT EXISTS (SELECT FROM pgqueuer)",
            opened[0].get_server_pid(),
        )

    async def connect(url):
        opened.append(await connections.connect(url))
        return opened[-1]

    note = Task("note", lambda services, key: used.append(services) or done.put(key))
    monkeypatch.setattr(
        jobs, "jobs_of", lambda areas: [note, Schedule("rare", "0 0 1 1 *", jobs.prune)]
    )
    monkeypatch.setattr("datasources.jobs._LOOK_EVERY", timedelta(seconds=0.5))
    monkeypatch.setattr("datasources.queue_driver.connect", connect)
    runner = asyncio.create_task(jobs.run_jobs(moim.services.settings))
    try:
        await run_a_task()
        await until(idle)
        await moim.database.fetch("SELECT pg_terminate_backend($1)", opened[0].get_server_pid())
        await run_a_task()
    finally:
        await stop_all([runner])
    assert used[0] is used[-1]  # With the leases that they still have to give back.


@pytest.mark.skipif(not hasattr(socket, "TCP_USER_TIMEOUT"), reason="Only Linux has it.")
async def test_a_client_that_stops_reading_is_dropped(moim, room, monkeypatch):
    monkeypatch.setattr(listener, "_STALLED_MS", 300)
    with monkeypatch.context() as patch:
        patch.setattr(socket, "create_server", lambda address: listener.bind(*address))
        async with running(moim.services.settings, moim.clock) as other:
            patch.undo()
            copies = " ".join(f"copy{number}: content" for number in range(25))
            query = EVENTS.replace("id type content", copies, 1)
            line = await narrow_line(other.http.base_url.port)
            stalled = await room.participant.at(other).socket(sock=line)
            await stalled.subscribe(query, {"spaceId": room.id})
            stalled.connection.transport.pause_reading()
            for _ in range(3):
                await room.say(room.owner, "가" * 2_000)

            async def dropped():
                return other.services.part(Load).sockets == other.hub.size() == 0

            await until(dropped)
            stalled.connection.transport.abort()
