"""The URLs that hosting services give out, and those with several hosts."""

import random
import socket
import ssl
from urllib.parse import parse_qs, urlsplit

import pytest
from redis.asyncio import SSLConnection

from core.errors import SetupError
from core.settings import load_settings
from datasources import connections
from datasources.database import Database, fetch_value
from datasources.postgres_url import read_url
from datasources.redis import check_redis
from datasources.redis_pool import open_pool


def tcp_url(*relays, query=""):
    hosts = ",".join(relay.address for relay in relays)
    return f"postgresql://moim@{hosts}/postgres?sslmode=disable&{query}"


async def test_the_parameters_of_other_drivers_do_not_stop_the_start(postgres_relay, start):
    query = (
        "connect_timeout=10&keepalives=1&keepalives_idle=30&keepalives_count=4&supa=base-pooler.x"
        "&channel_binding=prefer&connection_limit=1&schema=public&gssencmode=disable"
        "&options=-c%20work_mem%3D5MB"
    )
    url = tcp_url(postgres_relay, query=query)
    moim = await start(database_url=url)
    assert await (await moim.user()).query("{ viewer { user { id } } }")
    assert await fetch_value(moim.database, "SHOW work_mem") == "5MB"
    connection = await connections.connect(url)
    line = connection._transport.get_extra_info("socket")
    assert line.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPCNT) == 4
    await connection.close()


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("connect_timeout=soon", "connect_timeout must be a whole number"),
        ("channel_binding=require", "needs TLS"),
        ("sslrootcert=system", "needs TLS"),
        ("gssencmode=require", "not supported"),
        ("no_such_thing=1", "no_such_thing"),
    ],
)
async def test_a_parameter_that_cannot_be_met_is_named(postgres_relay, query, words):
    with pytest.raises(SetupError, match=words):
        await connections.connect(tcp_url(postgres_relay, query=query))


def test_channel_binding_is_met_by_verifying_the_certificate(no_authorities):
    for query in ("sslmode=require&channel_binding=require", "sslrootcert=system"):
        context = read_url(f"postgresql://db.example/moim?{query}").options["ssl"]
        assert (context.verify_mode, context.check_hostname) == (ssl.CERT_REQUIRED, True)
    (own,) = read_url("postgresql://db.example/moim?channel_binding=require&sslrootcert=ca").hosts
    assert parse_qs(urlsplit(own).query) == {"sslrootcert": ["ca"], "sslmode": ["verify-full"]}


def test_each_host_gets_the_rest_of_the_url():
    chance = random.Random(1)
    for _ in range(50):
        hosts = chance.sample(["a", "b.example:6432", "[::1]", "[::2]:1", "10.0.0.1:5"], 3)
        login = chance.choice(["", "me@", "me:p%40s,s%2F@"])
        url = f"postgres://{login}{','.join(hosts)}/db?sslmode=require"
        assert load_settings(database_url=url).database_url == url
        assert read_url(url).hosts == [
            f"postgres://{login}{one}/db?sslmode=require" for one in hosts
        ]
    with pytest.raises(SetupError, match="bad host or port"):
        load_settings(database_url="postgres://a:5432,b:port/db")


async def test_settings_that_a_proxy_drops_are_set_after_the_start(servers, monkeypatch):
    connect = connections._connect

    async def through_proxy(url, server_settings, **options):
        return await connect(url, **options)

    monkeypatch.setattr(connections, "_connect", through_proxy)
    shown = "SELECT current_setting('statement_timeout') || ' ' || current_setting('jit')"
    async with Database.open(servers.database_url, 2, 7_000) as database:
        assert await fetch_value(database, shown) == "7s off"
    # A pooler in transaction mode would hand them to some other client.
    async with Database.open(f"{servers.database_url}&pgbouncer=true", 2, 7_000) as database:
        assert await fetch_value(database, shown) == "0 on"


async def test_a_redis_url_may_ask_for_tls_by_a_parameter(relay):
    pool = open_pool("redis://cache.example:6380/2?ssl=true&ssl_cert_reqs=CERT_REQUIRED", 1)
    assert (pool.connection_class, pool.connection_kwargs["db"]) == (SSLConnection, 2)
    assert (await check_redis(f"{relay.url}?ssl=false&family=0"))["role"] == "master"
    with pytest.raises(SetupError, match="cannot be used: 'colour'"):
        await check_redis(f"{relay.url}?colour=red")
    with pytest.raises(SetupError, match="name the master"):
        await check_redis(relay.url.replace("redis:", "redis+sentinel:"))
