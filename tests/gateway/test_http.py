"""GraphQL over HTTP and server-sent events."""

import json

from tests.support.spaces import EVENTS
from tests.support.transports import SSE, TRANSPORTS, send_over, sse_events, until

JSON = "application/json"
GRAPHQL = "application/graphql-response+json"
SIMPLE = {"query": "{ __typename }"}


async def test_every_transport_takes_variables_and_an_operation_name(moim):
    client = await moim.user("민아")
    document = """
    query Other { __typename }
    query Name($id: ID!) { node(id: $id) { ... on User { displayName } } }
    """
    for transport in TRANSPORTS:
        result = await send_over(
            transport, client, document, {"id": client.id}, operationName="Name"
        )
        assert result == {"data": {"node": {"displayName": "민아"}}, "extensions": {"cost": 2}}


async def test_a_mutation_is_never_run_by_get(moim):
    client = await moim.user()
    params = {"query": "mutation { signOut { __typename } }"}
    for method in ("GET", "HEAD"):
        response = await moim.http.request(
            method, "/graphql", params=params, headers=client.headers
        )
        assert (response.status_code, response.headers["allow"]) == (405, "POST")
    assert (await moim.http.put("/graphql", json=params)).status_code == 405
    await client.do("signOut")


async def test_the_media_type_follows_accept(moim):
    for accept, expected in (
        ("", JSON),
        ("*/*", JSON),
        ("text/html, */*;q=0.8", JSON),
        (GRAPHQL, GRAPHQL),
        (f"{GRAPHQL}, {JSON};q=0.9", GRAPHQL),
        (f"{GRAPHQL};q=0.5, {JSON}", JSON),
        ("TEXT/EVENT-STREAM", "text/event-stream"),
    ):
        response = await moim.http.post("/graphql", json=SIMPLE, headers={"accept": accept})
        assert response.status_code == 200
        assert response.headers["content-type"] == f"{expected}; charset=utf-8"
        assert response.headers["cache-control"] == "no-store"
    for accept in ("text/html", f"{JSON};q=0"):
        response = await moim.http.post("/graphql", json=SIMPLE, headers={"accept": accept})
        assert response.status_code == 406


async def test_statuses_of_graphql_errors_depend_on_the_media_type(moim):
    deep = "{ " + " ".join(f"a{n}: __typename" for n in range(31)) + " }"
    for query, token, code, status in (
        ("{", None, "GRAPHQL_PARSE_FAILED", 400),
        ('{ node(id: "\\uD800") { id } }', None, "GRAPHQL_PARSE_FAILED", 400),
        ("{ nothing }", None, "GRAPHQL_VALIDATION_FAILED", 400),
        ("query($id: ID!) { node(id: $id) { id } }", None, "BAD_USER_INPUT", 400),
        (deep, None, "QUERY_TOO_COMPLEX", 400),
        ("{ __typename }", "revoked", "UNAUTHENTICATED", 401),
        ("{ viewer { email } }", None, "UNAUTHENTICATED", 200),
    ):
        for accept, expected in ((GRAPHQL, status), (JSON, 200)):
            headers = moim.client(token).headers | {"accept": accept}
            response = await moim.http.post("/graphql", json={"query": query}, headers=headers)
            body = response.json()
            assert (response.status_code, body["errors"][0]["extensions"]["code"]) == (
                expected,
                code,
            )
            assert ("data" in body) == (status == 200)


async def test_errors_point_at_their_line_and_column(moim):
    result = await moim.visitor.send("{ a\r\n  b\n\n c\rd }")
    places = [(one["line"], one["column"]) for e in result["errors"] for one in e["locations"]]
    assert places == [(1, 3), (2, 3), (4, 2), (5, 1)]


async def test_a_malformed_request_gets_a_coded_4xx(moim):
    good = json.dumps(SIMPLE)
    for content, kind, status in (
        *((body, JSON, 400) for body in ("", "{", "null", f"[{good}]", "{}", b"\xff\xfe")),
        ("[" * 100_000, JSON, 400),
        ('{"query": 1}', JSON, 400),
        ('{"query": "{ __typename }", "variables": []}', JSON, 400),
        ('{"query": "{ __typename }", "extensions": "x"}', JSON, 400),
        ('{"query": "{ __typename }", "operationName": "Missing"}', JSON, 400),
        ('{"query": "query A { __typename } query B { __typename }"}', JSON, 400),
        ('{"query": "subscription { spaceEvents(spaceId: 1) { cursor } }"}', JSON, 400),
        *((good, kind, 415) for kind in ("", "text/plain", f"{JSON}; charset=euc-kr")),
        (good, "application/x-www-form-urlencoded", 415),
    ):
        response = await moim.http.post("/graphql", content=content, headers={"content-type": kind})
        code = response.json()["errors"][0]["extensions"]["code"]
        assert (response.status_code, code) == (status, "BAD_REQUEST"), content[:80]
    for params in ({}, SIMPLE | {"variables": "{"}):
        assert (await moim.http.get("/graphql", params=params)).status_code == 400


async def test_a_lone_surrogate_gets_a_clear_error(moim):
    for text in ("\ud800", "a\udc00", "\ud800a"):
        content = json.dumps(SIMPLE | {"variables": {"text": text}})
        response = await moim.http.post("/graphql", content=content, headers={"content-type": JSON})
        (error,) = response.json()["errors"]
        assert error["extensions"]["code"] == "BAD_USER_INPUT"
        assert "surrogate" in error["message"]


async def test_an_event_stream_resumes_and_ends_with_a_coded_error(moim, room):
    after = await room.cursor(room.participant)
    await room.say(room.owner, "before\n\ndata: x")
    params = {"query": EVENTS, "variables": json.dumps({"spaceId": room.id, "after": after})}
    headers = room.participant.headers | SSE
    async with moim.http.stream("GET", "/graphql", params=params, headers=headers) as response:
        await room.say(room.owner, "live")
        await room.owner.do("kickSpaceMember", memberId=room.participant.member_id)
        events = [event async for event in sse_events(response)]
    assert [name for name, _ in events] == ["next"] * 4 + ["complete"]
    *posted, kicked = [result["data"]["spaceEvents"] for _, result in events[:3]]
    assert [one["message"]["content"] for one in posted] == ["before\n\ndata: x", "live"]
    assert kicked["__typename"] == "SpaceMemberKicked"
    assert events[3][1]["errors"][0]["extensions"]["code"] == "FORBIDDEN"

    refused = await send_over("sse", room.participant, EVENTS, {"spaceId": room.id})
    assert refused.codes == ["FORBIDDEN"]


async def test_closing_an_event_stream_ends_its_subscription(moim, room):
    async def present(count):
        return (await room.read(room.owner, "presentCount"))["presentCount"] == count

    body = {"query": EVENTS, "variables": {"spaceId": room.id}}
    headers = room.staff.headers | {"accept": "Text/Event-Stream"}
    async with moim.http.stream("POST", "/graphql", json=body, headers=headers) as response:
        assert response.status_code == 200
        assert await present(1)
    await until(lambda: present(0))


async def test_a_refused_stream_does_not_start_with_a_heartbeat(moim):
    body = {"query": "subscription { auditEvents { __typename } }"}
    refused = await moim.http.post("/graphql", json=body, headers={"accept": "text/event-stream"})
    assert refused.text.startswith('event: next\ndata: {"errors"')
