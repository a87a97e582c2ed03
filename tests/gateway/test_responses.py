"""Multipart subscriptions, compression, and the headers of every response."""

import asyncio
import email
import json

import pytest

from gateway.transports.framing import FRAMINGS
from tests.support.files import send_file
from tests.support.spaces import EVENTS

APOLLO = {
    "accept": "multipart/mixed;boundary=graphql;subscriptionSpec=1.0,"
    "application/graphql-response+json,application/json;q=0.9"
}


def parts(response, body):
    """Read by the standard library's MIME parser."""
    head = f"content-type: {response.headers['content-type']}\r\n\r\n"
    message = email.message_from_bytes(head.encode() + body)
    assert not message.defects
    assert {part.get_content_type() for part in message.get_payload()} == {"application/json"}
    return [json.loads(part.get_payload(decode=True)) for part in message.get_payload()]


async def test_a_multipart_subscription_beats_and_ends_with_a_coded_error(moim, room, monkeypatch):
    quick = FRAMINGS["multipart/mixed"]._replace(heartbeat_seconds=0.01)
    monkeypatch.setitem(FRAMINGS, "multipart/mixed", quick)
    request = {
        "json": {"query": EVENTS, "variables": {"spaceId": room.id}},
        "headers": room.participant.headers | APOLLO,
    }
    text, body = '안녕\n--graphql--\n100%b"}', b""
    async with moim.http.stream("POST", "/graphql", **request) as response:
        chunks = response.aiter_bytes()
        await room.say(room.owner, text)
        while b"payload" not in body or body.count(b"\r\n{}\r\n") < 3:
            body += await anext(chunks)
        assert body.endswith(b"\r\n--graphql")  # Or the client would wait for the next part.
        await room.owner.do("kickSpaceMember", memberId=room.participant.member_id)
        body += b"".join([chunk async for chunk in chunks])
    posted, kicked, ending = [part["payload"] for part in parts(response, body) if part]
    assert posted["data"]["spaceEvents"]["message"]["content"] == text
    assert kicked["data"]["spaceEvents"]["__typename"] == "SpaceMemberKicked"
    assert ending["errors"][0]["extensions"]["code"] == "FORBIDDEN"
    assert response.headers["cache-control"] == "no-store"

    refused = await moim.http.post("/graphql", **request)
    (only,) = parts(refused, refused.content)
    assert only["payload"]["errors"][0]["extensions"]["code"] == "FORBIDDEN"
    query = await moim.http.post("/graphql", json={"query": "{ __typename }"}, headers=APOLLO)
    assert query.json()["data"] == {"__typename": "Query"}


@pytest.mark.parametrize("accept", [APOLLO["accept"], "multipart/mixed"])
async def test_no_empty_part_goes_to_a_client_that_may_trip_on_it(moim, room, monkeypatch, accept):
    quick = FRAMINGS["multipart/mixed"]._replace(heartbeat_seconds=0.01)
    monkeypatch.setitem(FRAMINGS, "multipart/mixed", quick)
    request = {
        "json": {"query": EVENTS, "variables": {"spaceId": room.id}},
        "headers": room.participant.headers | {"accept": accept},
    }
    async with moim.http.stream("POST", "/graphql", **request) as response:
        chunks = response.aiter_bytes()
        body = b"".join([await anext(chunks) for _ in range(4)])
        await room.say(room.owner, "hello")
        while b"hello" not in body:
            body += await anext(chunks)
        body += b"".join([await anext(chunks) for _ in range(3)])
        await room.owner.do("kickSpaceMember", memberId=room.participant.member_id)
        body += b"".join([chunk async for chunk in chunks])
    kind = "multipart/mixed;boundary=graphql;subscriptionSpec=1.0"
    assert response.headers["content-type"] == kind
    first, *rest = parts(response, body)
    assert first["payload"]["data"]["spaceEvents"]["message"]["content"] == "hello"
    assert ({} in rest) == ("subscriptionSpec" in accept)
    assert b"content-length" not in body


async def test_aiohttp_gets_the_length_of_a_part_so_that_it_need_not_wait_for_the_next(moim, room):
    variables = {"spaceId": room.id, "after": await room.cursor(room.owner)}
    await room.say(room.owner, "안녕")
    headers = room.owner.headers | APOLLO | {"user-agent": "Python/3.11 aiohttp/3.14.5"}
    request = {"json": {"query": EVENTS, "variables": variables}, "headers": headers}
    async with moim.http.stream("POST", "/graphql", **request) as response:
        chunks, body = response.aiter_bytes(), b""
        while not body.endswith(b"}\r\n--graphql"):
            body += await anext(chunks)
    head, _, part = body.removesuffix(b"\r\n--graphql").partition(b"\r\n\r\n")
    assert head.endswith(b"content-length: %d" % len(part))


async def test_an_upload_to_the_endpoint_is_told_where_files_go(moim):
    form = {"operations": json.dumps({"query": "{ __typename }"}), "map": "{}"}
    response = await moim.http.post("/graphql", data=form, files={"0": ("a.png", b"x")})
    (error,) = response.json()["errors"]
    assert (response.status_code, error["extensions"]["reason"]) == (415, "UPLOAD_TO_FILES")
    assert "/files" in error["message"]


async def test_a_large_result_is_compressed_for_those_who_ask(moim, monkeypatch):
    async def fetch(query, encodings):
        headers = {"accept-encoding": encodings}
        return await moim.http.post("/graphql", json={"query": query}, headers=headers)

    large = '{ __type(name: "Mutation") { fields { name description } } }'
    plain = await fetch(large, "")
    for encodings, expected in (
        ("gzip, deflate, br", "gzip"),
        ("br;q=1.0, GZIP;q=0.5", "gzip"),
        ("*", "gzip"),
        ("gzip;q=0, *", None),
        ("br", None),
    ):
        response = await fetch(large, encodings)
        assert response.headers.get("content-encoding") == expected
        assert "Accept-Encoding" in response.headers["vary"]
        assert response.content == plain.content
        assert (response.num_bytes_downloaded < len(plain.content) / 2) == bool(expected)
    monkeypatch.setattr("gateway.transports.media._THREAD_FROM_BYTES", 0)
    assert (await fetch(large, "gzip")).content == plain.content
    assert "content-encoding" not in (await fetch("{ __typename }", "gzip")).headers
    sent = await moim.http.post("/graphql", json={}, headers={"content-encoding": "gzip"})
    assert sent.status_code == 415


async def test_no_shared_cache_may_keep_a_response_and_each_has_an_id(moim):
    mina = await moim.user()
    paths = [
        *("/graphql?query={viewer{email}}", "/graphql?query={", "/graphql?id=x", "/graphql"),
        *("/files/x/full", "/exports/x", "/share/x", "/auth/x/login", "/webhooks/x"),
        *("/explorer/personas", "/healthz", "/readyz", "/metrics", "/nothing"),
    ]
    responses = [await moim.http.get(path, headers=mina.headers) for path in paths]
    responses.append(await send_file(mina, b"not a picture"))
    assert {response.headers["cache-control"] for response in responses} == {"no-store"}
    assert len({response.headers["x-request-id"] for response in responses}) == len(responses)
    for given, kept in (("edge-0b9f3c1e.7", True), ('"><b> 12345', False), ("x" * 65, False)):
        response = await moim.http.get("/healthz", headers={"x-request-id": given})
        assert (response.headers["x-request-id"] == given) == kept


async def test_a_fault_in_any_route_is_masked_and_logged_under_its_id(moim, monkeypatch, logs):
    monkeypatch.setattr("resolvers.study.shares.opening.peek", None)
    response = await moim.http.get("/share/x")
    request_id = response.headers["x-request-id"]
    assert response.status_code == 500
    assert response.json()["errors"][0]["extensions"] == {
        "code": "INTERNAL",
        "reason": "INTERNAL",
        "params": {},
        "requestId": request_id,
    }
    assert [line["request_id"] for line in logs] == [request_id]


async def test_a_browser_gets_the_explorer_unless_it_is_off(moim, start):
    browser = {"accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"}
    for server, path, kind in (
        (moim, "/graphql", "text/html"),
        (moim, "/graphql?query={__typename}", "application/json"),
        (await start(explorer=False), "/graphql", "application/json"),
    ):
        response = await server.http.get(path, headers=browser)
        assert response.headers["content-type"].startswith(kind)


async def test_pipelined_responses_come_whole_and_in_order(moim):
    """A head waits for its body, which must hold up neither a HEAD's nor an interim one."""
    body = b'{"query":"{ __typename }"}'
    post = b"POST /graphql HTTP/1.1\r\ncontent-type: application/json\r\ncontent-length: 26\r\n"
    reader, writer = await asyncio.open_connection("127.0.0.1", moim.http.base_url.port)
    async with asyncio.timeout(10):
        writer.write(b"HEAD /healthz HTTP/1.1\r\n\r\n")
        assert (await reader.readuntil(b"\r\n\r\n")).startswith(b"HTTP/1.1 200")
        writer.write(post + b"expect: 100-continue\r\n\r\n")
        assert await reader.readuntil(b"\r\n\r\n") == b"HTTP/1.1 100 Continue\r\n\r\n"
        writer.write(body + post + b"\r\n" + body + post + b"connection: close\r\n\r\n" + body)
        _, *responses = (await reader.read()).split(b"HTTP/1.1 200 OK\r\n")
    writer.close()
    bodies = [json.loads(response.partition(b"\r\n\r\n")[2]) for response in responses]
    assert [one["data"] for one in bodies] == [{"__typename": "Query"}] * 3
