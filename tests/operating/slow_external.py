"""Moim on a Postgres of someone else's, and behind PgBouncer. `.ci/install` runs this."""

import re

import pytest

from core.errors import SetupError
from datasources.connections import connect
from datasources.database import Database, fetch_value
from tests.operating.external import pgbouncer, postgres_15
from tests.operating.helpers import environment
from tests.operating.round_trip import check_round_trip
from tests.support.database import execute
from tests.support.live import watch
from tests.support.manual import examples
from tests.support.spaces import Room


@pytest.fixture
def url():
    with postgres_15() as url:
        yield url


async def test_the_demo_is_the_same_in_postgres_15(start_demo, start, run, tmp_path, url):
    new = await check_round_trip(start_demo, start, run, tmp_path, url)
    report = await run("doctor", env=environment(new.services.settings)).output()
    assert "ok    postgres    version 15." in report


async def test_a_hosted_url_connects_only_to_a_server_that_it_can_verify(tmp_path, monkeypatch):
    async def encrypted(query):
        connection = await connect(f"{url}?{query}")
        try:
            return await connection.fetchval(
                "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()"
            )
        finally:
            await connection.close()

    strict = "sslmode=require&channel_binding=require", "sslmode=verify-full&sslrootcert=system"
    with postgres_15(certificate := tmp_path / "ca.crt") as url:
        assert await encrypted("ssl=true")
        assert await encrypted(f"channel_binding=require&sslrootcert={certificate}")
        for query in strict:
            with pytest.raises(SetupError, match="name its CA in sslrootcert"):
                await encrypted(query)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        for query in strict:
            assert await encrypted(f"{query}&connect_timeout=10")


async def test_doctor_leads_to_a_pgbouncer_that_works(servers, start, run, url):
    (ini,), (role,) = examples("operations", "ini"), examples("operations", "sql")
    ignoring = re.search("ignore_startup_parameters.+", ini)[0]

    def through(pooled, *command):
        return run(*command, env=environment(servers, database_url=pooled, data="data"))

    async def advice(pooled, status):
        doctor = through(pooled, "doctor")
        assert (await doctor.status(), doctor.stderr) == (status, "")
        return doctor.stdout

    await through(url, "migrate").output()
    with pgbouncer(url) as pooled:
        assert "needs ignore_startup_parameters" in await advice(pooled, 1)
        assert "startup parameter" in await through(pooled, "serve", "--port", 0).error()
    with pgbouncer(url, ignoring, "pool_mode = transaction") as pooled:
        for _ in range(2):  # The second meets the statements that the first has left.
            assert "a pooler in transaction mode" in await advice(pooled, 1)
    with pgbouncer(url, ignoring) as pooled:
        assert "warn  postgres" not in await advice(pooled, 0)
        async with Database.open(pooled, 2, 5_000) as database:
            assert await fetch_value(database, "SHOW statement_timeout") == "5s"
    with pgbouncer(url) as pooled:
        assert "Set them on the role" in await advice(f"{pooled}?pgbouncer=true", 0)
    await execute(url, role)
    with pgbouncer(url) as pooled:
        pooled += "?pgbouncer=true"
        assert "warn  postgres" not in await advice(pooled, 0)
        room = await Room.create(await start(database_url=pooled))
        events = await room.watch(room.owner)
        sent = await room.say(room.owner, "Through the pooler")
        assert (await events.next())["message"]["id"] == sent
        name = await watch(room.owner, "name", room.id)
        await name.next()
        await room.owner.do("updateSpace", spaceId=room.id, name="Pooled")
        assert await name.next() == {"name": "Pooled"}
        await name.stream.close()
        await events.close()
