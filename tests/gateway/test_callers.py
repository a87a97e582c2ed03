"""Origins, client addresses and the rate of each caller."""

import asyncio

import pytest
from websockets.exceptions import InvalidStatus

from core.errors import ApiError
from gateway.operations.engine import Engine
from gateway.operations.request import Caller
from gateway.policy.startup import load_api
from permissions.viewer import token_digest
from resolvers.context import Client
from tests.support.sockets import Socket
from tests.support.transports import TRANSPORTS, ask, send_over

APP = "https://app.example.com"
LOCAL = ("http://localhost:5173", "http://127.0.0.1:3000", "http://[::1]:3000", "http://localhost")
FOREIGN = (
    *("null", "http://app.example.com", f"{APP}:8443", f"{APP}.other.example"),
    *("http://localhost.other.example", "http://localhost:80.other.example"),
)
QUERY = "{ __typename }"


async def admits(moim, origin):
    """Whether a preflight, a request and a socket are let in. All three must agree."""
    asked = {
        "access-control-request-method": "POST",
        "access-control-request-headers": "authorization,content-type,idempotency-key",
    }
    preflight = await moim.http.options("/graphql", headers={"origin": origin, **asked})
    response = await moim.http.post("/graphql", json={"query": QUERY}, headers={"origin": origin})
    try:
        socket = bool(await moim.visitor.socket(origin=origin))
    except InvalidStatus:
        socket = False
    assert (preflight.status_code == 200) == socket
    assert response.headers.get("access-control-allow-origin") == (origin if socket else None)
    return socket


@pytest.mark.parametrize("demo", [False, True])
async def test_one_setting_lists_origins_and_demo_mode_adds_localhost(start, demo):
    moim = await start(allowed_origins=[APP], demo=demo)
    admitted = [origin for origin in (APP, *LOCAL, *FOREIGN) if await admits(moim, origin)]
    assert admitted == ([APP, *LOCAL] if demo else [APP])
    await moim.visitor.socket(origin=moim.url)


async def test_the_rate_holds_for_each_caller_across_servers(start):
    servers = [await start(requests_per_minute=5) for _ in range(2)]
    busy, quiet = await servers[0].user(), await servers[0].user()
    results = await asyncio.gather(*(busy.at(one).send(QUERY) for one in servers * 6))
    assert sorted(result.codes for result in results) == [[]] * 5 + [["RATE_LIMITED"]] * 7
    assert (await quiet.send(QUERY)).codes == []
    assert (await servers[0].visitor.send(QUERY)).codes == []

    servers[0].clock.advance(seconds=45)
    response = await servers[0].http.post("/graphql", json={"query": QUERY}, headers=busy.headers)
    assert (response.status_code, response.headers["retry-after"]) == (429, "15")
    assert response.json()["errors"][0]["extensions"]["retryAfter"] == 15
    servers[0].clock.advance(seconds=15)
    assert (await busy.send(QUERY)).codes == []


async def test_all_transports_share_the_rate(start):
    moim = await start(requests_per_minute=5)
    client = await moim.user()
    socket = await client.socket()
    assert (await ask(socket, QUERY)).codes == []
    for expected in ([], ["RATE_LIMITED"]):
        for transport in TRANSPORTS[:3]:
            assert (await send_over(transport, client, QUERY)).codes == expected
    assert (await ask(socket, QUERY)).codes == ["RATE_LIMITED"]
    late = await Socket.open(moim)
    await late.send({"type": "connection_init", "payload": client.headers})
    assert await late.close_code() == 1013


async def test_wrong_tokens_count_against_the_address_but_not_against_its_users(start):
    moim = await start(requests_per_minute=2)
    codes = [(await moim.client(f"guess-{n}").send(QUERY)).codes[0] for n in range(3)]
    assert codes == ["UNAUTHENTICATED", "UNAUTHENTICATED", "RATE_LIMITED"]
    assert (await (await moim.user()).send(QUERY)).codes == []


async def let_in(moim, forwarded):
    return not (await moim.visitor.send(QUERY, headers={"x-forwarded-for": forwarded})).codes


@pytest.mark.parametrize("proxies", [[], ["192.0.2.0/24"]])
async def test_a_forwarded_address_from_anyone_else_is_ignored(start, proxies):
    moim = await start(requests_per_minute=1, trusted_proxies=proxies)
    assert [await let_in(moim, f"203.0.113.{n}") for n in (1, 2)] == [True, False]


async def test_a_trusted_proxy_names_the_client(start):
    moim = await start(requests_per_minute=1, trusted_proxies=["127.0.0.1", "192.0.2.0/24"])
    for forwarded, fresh in (
        ("203.0.113.1", True),
        ("203.0.113.2", True),
        ("198.51.100.7, 203.0.113.1", False),
        ("203.0.113.2, 192.0.2.9", False),
        ("::ffff:203.0.113.2", False),
        ("2001:db8:0:1::1", True),
        ("2001:db8:0:1::2", False),
        ("2001:db8:0:2::1", True),
        ("not an address", True),
        ("nor is this", False),
    ):
        assert await let_in(moim, forwarded) == fresh, forwarded
    socket = await Socket.open(moim, additional_headers={"x-forwarded-for": "203.0.113.1"})
    await socket.send({"type": "connection_init"})
    assert await socket.close_code() == 1013


async def test_a_caller_that_gives_up_or_is_refused_takes_no_other_with_it(moim):
    engine, user = Engine(load_api(moim.services.areas), moim.services), await moim.user()
    known, unknown = (Caller(token_digest(token), Client("a")) for token in (user.token, "wrong"))
    for turns in range(1, 10):  # From before the batch starts to while it runs.
        gone, refused, stays = map(asyncio.create_task, map(engine.admit, (known, unknown, known)))
        for _ in range(turns):
            await asyncio.sleep(0)
        gone.cancel()
        assert (await stays).viewer.token_digest == known.token_digest
        with pytest.raises(ApiError, match="unknown"):
            await refused
