"""Requests that are wrong around the fields: in their JSON, address, headers or frames."""

import asyncio
import base64
import json
from contextlib import suppress
from urllib.parse import quote, urlsplit

import pytest
from starlette.routing import Route
from websockets import ConnectionClosed

from gateway.app import create_app
from tests.bad_input.extent import some, whole_only
from tests.bad_input.spoiling import assert_answered, spoiled
from tests.bad_input.values import ODD_TEXTS
from tests.support.issuer import local_issuer
from tests.support.sockets import PATIENCE, Socket

_JSON = {"content-type": "application/json"}
_ODD = (*ODD_TEXTS, "a\x00b", "9" * 5_000)
_MUTATION = "mutation M($v: String) { updateProfile(input: {email: $v}) { userErrors { code } } }"
_REQUEST = {
    "query": _MUTATION,
    "operationName": "M",
    "variables": {"v": "a@example.com", "unused": 1},
    "documentId": None,
    "extensions": {"idempotencyKey": None, "persistedQuery": None},
}
_BY_HASH = {"extensions": {"persistedQuery": {"version": 1, "sha256Hash": "0" * 64}}}


async def test_any_json_in_any_part_of_a_request(moim):
    user = await moim.user()
    for body in some([*spoiled(_REQUEST), *spoiled(_BY_HASH)]):
        for key in ({}, {"idempotency-key": f"{hash(body):020}"}):
            headers = user.headers | _JSON | key
            assert_answered(await moim.http.post("/graphql", content=body, headers=headers), body)


async def test_any_json_in_any_part_of_a_frame(moim):
    user = await moim.user()
    first = spoiled({"type": "connection_init", "payload": user.headers})
    later = (
        {"type": "subscribe", "id": "1", "payload": _REQUEST},
        {"type": "complete", "id": "1"},
        {"type": "ping", "payload": {}},
    )
    frames = [(True, frame) for frame in first]
    for opening, frame in some(frames + [(False, f) for one in later for f in spoiled(one)]):
        socket = await (Socket.open(moim) if opening else user.socket())
        await socket.connection.send(frame)
        assert await _outcome(socket) in ("open", 4400, 4403), frame[:300]


async def _outcome(socket):
    """The code that it is closed with, or "open" once it has answered all that it was sent."""
    with suppress(ConnectionClosed):
        await socket.send({"type": "ping"})
        async with asyncio.timeout(PATIENCE):
            while '"pong"' not in (frame := await socket.connection.recv()):
                assert '"INTERNAL"' not in frame
        await socket.connection.close()
        return "open"
    return await socket.close_code()


async def test_a_token_that_is_not_text_is_a_wrong_token(moim):
    for value in ("1", '["Bearer a"]', "[" * 1_020 + "]" * 1_020):
        socket = await Socket.open(moim)
        await socket.connection.send(
            f'{{"type": "connection_init", "payload": {{"authorization": {value}}}}}'
        )
        assert await socket.close_code() == 4403


async def test_frames_that_break_the_websocket_protocol(moim):
    mask = bytes(4)
    for raw, code in (
        (b"\x81\x02{}", 1002),  # Not masked.
        (b"\x83\x80" + mask, 1002),  # No such opcode.
        (b"\xc1\x80" + mask, 1002),  # Compressed, which was not agreed.
        (b"\x80\x80" + mask, 1002),  # Continues nothing.
        (b"\x81\x82" + mask + b"\xff\xfe", 1007),
        (b"\x81\xff" + (2**62).to_bytes(8) + mask, 1009),
    ):
        socket = await moim.visitor.socket()
        socket.connection.transport.write(raw)
        assert await socket.close_code() == code, raw


@whole_only
async def test_any_text_in_any_part_of_any_route(run):
    moim = run.world.moim
    routes = [one for one in create_app(moim.services.settings).routes if isinstance(one, Route)]
    token = moim.personas["outsider"].headers
    good = {"provider": ["keycloak", "stripe", "portone"], "token": run.world.known["token"][:1]}
    names = (
        "query",
        "variables",
        "id",
        "kind",
        "expires",
        "signature",
        "return_to",
        "state",
        "code",
    )
    headers = (
        *("authorization", "accept", "accept-language", "accept-encoding", "content-type"),
        *("cookie", "host", "origin", "idempotency-key", "x-request-id", "if-none-match", "range"),
        *("stripe-signature", "webhook-id", "webhook-signature", "webhook-timestamp"),
    )
    texts = [*(text.encode() for text in _ODD), b"\xff\xed\xa0\x80"]
    for route in routes:
        parts = route.param_convertors
        usual = [
            route.path_format.format_map(dict.fromkeys(parts, value))
            for value in next((good[name] for name in parts if name in good), ["full"])
        ]
        for method, text in ((m, t) for m in sorted(route.methods - {"HEAD"}) for t in texts):
            odd, plain = quote(text, safe=""), text.translate(None, b"\0\r\n").strip()
            asked = [(route.path_format.format_map(dict.fromkeys(parts, odd)), token)]
            for path in usual:
                asked += [
                    (f"{path}?{'&'.join(f'{name}={odd}' for name in names)}", token),
                    (path, dict.fromkeys(headers, plain)),
                    (path, dict.fromkeys(headers[2:], plain) | token | _JSON),
                ]
            for url, given in asked:
                response = await moim.http.request(method, url, headers=given, content=text)
                assert_answered(response, (method, url[:80], len(given), text))


@whole_only
async def test_any_json_in_any_part_of_an_id_token(start, no_rates):
    with local_issuer() as issuer:
        moim = await start(oidc_providers=issuer.providers)
        header = {"alg": "RS256", "kid": "keycloak", "typ": "JWT", "crit": [], "b64": True}
        claims = issuer.claims("keycloak", moim.clock)
        pairs = [(one, json.dumps(claims)) for one in spoiled(header)]
        pairs += [('{"alg": "RS256"}', one) for one in spoiled(claims)]
        for parts in pairs:
            encoded = [base64.urlsafe_b64encode(part.encode()).rstrip(b"=") for part in parts]
            token = b".".join([*encoded, b"AAAA"]).decode()
            result = await moim.visitor.attempt("signIn", idToken=token)
            assert result.outcome in ("UNAUTHENTICATED", "TOO_LONG"), ascii(parts)[:300]


_GET = b"GET /healthz HTTP/1.1\r\nHost: a\r\n"
_POST = b"POST /graphql HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\n"
_BODY = b'{"query": "{ __typename }"}'.ljust(200_000)


@pytest.mark.parametrize(
    ("sent", "status"),
    [
        (_GET + b"Cookie: " + b"a" * 65_000 + b"\r\n\r\n", 200),
        (_POST + b"Content-Length: 200000\r\n\r\n" + _BODY, 200),
        (_GET + b"Cookie: " + b"a" * 66_000 + b"\r\n\r\n", 431),
        (_GET + b"Cookie: " + b"a" * 66_000, 431),
        (_GET + b"a: b\r\n" * 11_000, 431),
        (b"GET /" + b"a" * 66_000, 431),
        (_POST + b"Transfer-Encoding: chunked\r\n\r\n0\r\nTrailer: " + b"a" * 600_000, 431),
    ],
    ids=["long", "with a body", "too long", "endless", "many", "address", "trailer"],
)
async def test_the_address_and_headers_have_at_most_64_kb(moim, sent, status):
    reader, writer = await asyncio.open_connection("127.0.0.1", urlsplit(moim.url).port)
    try:
        # In pieces, as bytes that the server never reads would reset the connection.
        line = asyncio.create_task(reader.readline())
        for start in range(0, len(sent), 70_000):
            writer.write(sent[start : start + 70_000])
            if (await asyncio.wait([line], timeout=0.05))[0]:
                break
        assert int((await asyncio.wait_for(line, PATIENCE)).split()[1]) == status
    finally:
        writer.close()
