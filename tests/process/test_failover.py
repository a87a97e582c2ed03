"""Real standbys, replicas and Sentinels. `scripts/faults` fails them over under load."""

import asyncio
import tempfile
from contextlib import asynccontextmanager
from pathlib import Path
from uuid import uuid4

import pytest

from datasources.checkups.servers import check_postgres, check_redis
from datasources.connections import connect
from datasources.database import Database, Outage, fetch_value, lock
from datasources.migrations import migrate
from tests.support.processes import until
from tests.support.relay import redis_relay
from tests.support.sentinels import MASTER, Valkey, sentinel_group
from tests.support.standbys import postgres_pair


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    for name in ("watchdog.CHECK_SECONDS", "redis.CHECK_SECONDS"):
        monkeypatch.setattr(f"datasources.{name}", 0.1)


async def failure(check, servers, **urls):
    """What doctor says is wrong."""
    found = [one async for one in check(servers.model_copy(update=urls))]
    return " ".join(one.fact for one in found if one.level == "fail")


async def readiness_becomes(moim, status, text):
    async def matches():
        response = await moim.http.get("/readyz")
        return (response.status_code, response.text) == (status, text)

    await until(matches)


@asynccontextmanager
async def new_pair():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o711)
        async with postgres_pair(Path(folder)) as pair:
            yield pair


async def guess(moim):
    return (await moim.visitor.attempt("redeemSignInCode", code="wrong")).outcome


async def test_workers_follow_the_primary_and_never_read_from_a_standby(servers, start):
    async with new_pair() as pair, redis_relay(pair.primary.socket) as address:
        await migrate(pair.url)
        one_host = f"postgresql://moim@{address.address}/postgres?sslmode=disable"
        listing, named = await start(database_url=pair.url), await start(database_url=one_host)
        user = await listing.user()
        assert await failure(check_postgres, servers, database_url=pair.url) == ""

        await pair.fence()
        await readiness_becomes(named, 503, "Postgres is read-only")
        await readiness_becomes(listing, 503, "Postgres is not available")
        assert "read-only" in await failure(check_postgres, servers, database_url=one_host)
        assert "no host takes" in await failure(check_postgres, servers, database_url=pair.url)
        await pair.promote()
        await readiness_becomes(listing, 200, "ok")
        await user.do("createSpace", name="After")

        await pair.rebuild_standby()
        assert (await user.at(named).send("{ viewer { email } }")).codes == ["UNAVAILABLE"]
        address.target = pair.primary.socket
        await readiness_becomes(named, 200, "ok")
        await user.at(named).do("createGuide", name="After", nickname="Me")

        await pair.standby.stop()
        stuck = await until(lambda: failure(check_postgres, servers, database_url=pair.url))
        assert "wait for a synchronous standby" in stuck


async def test_a_pool_reads_from_one_server_at_a_time_and_never_goes_back(monkeypatch):
    monkeypatch.setattr("datasources.watchdog.CHECK_SECONDS", 600)
    sql = "SELECT pg_postmaster_start_time()"
    async with new_pair() as pair, redis_relay(pair.primary.socket) as address:
        url = f"postgresql://moim@{address.address}/postgres?sslmode=disable"
        async with Database.open(url, 3, 30_000) as database:
            await pair.fence()
            await pair.promote()
            address.target = pair.primary.socket
            async with database.transaction() as under_way:
                old, new = await fetch_value(under_way, sql), await fetch_value(database, sql)
            assert old != new == await fetch_value(database, sql)
            address.target = pair.standby.socket
            async with database.transaction() as under_way:
                assert await fetch_value(under_way, sql) == new
                with pytest.raises(Outage):
                    await database.fetch(sql)


async def test_a_silent_host_is_passed_over_and_its_lock_is_freed(
    servers, postgres_relay, start, monkeypatch
):
    async with redis_relay(postgres_relay.target) as second:
        hosts = f"{postgres_relay.address},{second.address}"
        url = f"postgresql://moim@{hosts}/postgres?sslmode=disable&connect_timeout=60"
        for module in ("connections", "database"):
            monkeypatch.setattr(f"datasources.{module}.CONNECT_SECONDS", 2)
        database, key = (
            (await start(database_url=url, statement_timeout_ms=2_000)).database,
            uuid4(),
        )
        with pytest.raises(Outage):  # noqa: PT012
            async with database.transaction() as transaction:
                await lock(transaction, key)
                holder = await fetch_value(transaction, "SELECT pg_backend_pid()")
                postgres_relay.mode = "silent"
                postgres_relay.silence_after = b"never run"
                await transaction.fetch("SELECT 'prepared, but never run'")
        direct = await connect(servers.database_url)
        try:
            # Postgres would end the transaction after a minute, so only half of one is allowed.
            async with asyncio.timeout(30):
                sql = "SELECT NOT EXISTS (SELECT FROM pg_locks WHERE pid = $1)"
                await until(lambda: direct.fetchval(sql, holder))
        finally:
            await direct.close()
        assert await fetch_value(database, "SELECT 1") == 1


async def test_a_demoted_redis_is_left_and_named(servers, start, tmp_path):
    async with sentinel_group(tmp_path) as group, redis_relay(group.nodes[0].port) as address:
        old, new = group.nodes
        one_host = f"redis://:{group.password}@{address.address}"
        watching, named = await start(redis_url=group.url), await start(redis_url=one_host)
        assert [await guess(watching), await guess(named)] == ["UNAUTHENTICATED"] * 2
        assert await failure(check_redis, servers, redis_url=group.url) == ""
        sentinel = group.sentinels[0].url
        assert "redis+sentinel://" in await failure(check_redis, servers, redis_url=sentinel)
        unknown = group.url.replace(f"/{MASTER}", "/another")
        assert "master 'another'" in await failure(check_redis, servers, redis_url=unknown)

        await until(group.ready_to_fail_over)
        await group.sentinels[-1].ask("SENTINEL", "failover", MASTER)
        await group.successor_of(old)
        channel = f"{watching.services.store.prefix}bus"

        async def listeners(count):
            return (await new.ask("PUBSUB", "NUMSUB", channel))[1] == count

        await until(lambda: listeners(1))
        await old.ask("REPLICAOF", "127.0.0.1", new.port)
        assert [await guess(watching), await guess(named)] == ["UNAUTHENTICATED", "UNAVAILABLE"]
        await readiness_becomes(named, 200, "ok, but Redis is not available")
        assert "read-only replica" in await failure(check_redis, servers, redis_url=one_host)

        address.target = new.port
        await readiness_becomes(named, 200, "ok")
        assert await guess(named) == "UNAUTHENTICATED"
        await until(lambda: listeners(2))

        await new.ask("CONFIG", "SET", "maxmemory", "1")
        assert "maxmemory" in await failure(check_redis, servers, redis_url=one_host)


async def test_the_bus_keeps_a_quiet_connection_and_leaves_a_silent_one(
    servers, start, monkeypatch
):
    async with redis_relay(servers.redis_url) as relay:
        monkeypatch.setattr("datasources.bus._PING_SECONDS", 0.5)
        monkeypatch.setattr("datasources.redis.CHECK_SECONDS", 600)
        sender, moim = await start(), await start(redis_url=relay.url)
        client, channel = sender.services.store.client, f"{moim.services.store.prefix}bus"

        async def subscriptions():
            return {one["id"] for one in await client.client_list("pubsub")}

        before = await subscriptions()
        await asyncio.sleep(2)
        assert await subscriptions() == before
        relay.silence()

        async def renewed():
            return await client.pubsub_numsub(channel) == [(channel, 3)]

        await until(renewed)
        with moim.services.bus.expecting("topic") as note:
            await sender.services.bus.send("topic", "hello")
            assert await asyncio.wait_for(note, 30) == "hello"


async def test_redis_cluster_is_refused(servers, tmp_path, run, external):
    server = Valkey(tmp_path, "secret")
    await server.start("cluster-enabled yes", f"cluster-port {Valkey(tmp_path, '').port}")
    try:
        assert "Cluster is not supported" in await failure(
            check_redis, servers, redis_url=server.url
        )
        env = external | {"MOIM_REDIS_URL": server.url}
        assert "Cluster is not supported" in await run("serve", "--port", 0, env=env).error()
    finally:
        await server.kill()
