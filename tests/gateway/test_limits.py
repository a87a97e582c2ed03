"""Each limit, at its edge, on every transport."""

import json
from contextlib import suppress

import pytest
from graphql import build_client_schema, get_introspection_query
from websockets.exceptions import ConnectionClosed

from core.ids import split_id
from tests.support.database import holding_lock
from tests.support.spaces import EVENTS, Room
from tests.support.transports import SSE, TRANSPORTS, ask, send_over

TOO_COMPLEX = ["QUERY_TOO_COMPLEX"]


async def check_edge(client, fits, too_much):
    """Each is a document, or a document and its variables."""
    for transport in TRANSPORTS:
        for case, codes in ((fits, []), (too_much, TOO_COMPLEX)):
            result = await send_over(
                transport, client, *([case] if isinstance(case, str) else case)
            )
            assert result.codes == codes, (transport, case)
            assert ("data" in result) == (not codes)


async def test_depth_is_fifteen_also_through_fragments(room):
    def path(depth):
        return [f'space(id: "{room.id}")', *(["owner", "space"] * 8)[: depth - 2]]

    def plain(depth):
        return "{ " + " { ".join([*path(depth), "id"]) + " }" * depth

    def spread(depth):
        types = ["Query", *["Space", "SpaceMember"] * 8]
        fragments = [
            f"fragment f{n} on {types[n]} {{ ... {{ {field} {{ ...f{n + 1} }} }} }}"
            for n, field in enumerate(path(depth))
        ]
        return f"{{ ...f0 }} {' '.join(fragments)} fragment f{depth - 1} on Node {{ id }}"

    for document in (plain, spread):
        await check_edge(room.owner, document(15), document(16))


async def test_aliases_count_each_time_a_fragment_is_spread(start):
    moim = await start(max_aliases=6)
    fragment = "fragment f on Viewer { x: role y: role }"
    twice = "a: viewer { ...f } b: viewer { ...f }"
    await check_edge(
        moim.visitor, f"{{ {twice} }} {fragment}", f"{{ {twice} c: __typename }} {fragment}"
    )


async def test_tokens_of_the_document_and_values_of_the_variables(start):
    moim = await start(max_tokens=40)
    await check_edge(moim.visitor, "{" + " __typename" * 38 + "}", "{" + " __typename" * 39 + "}")
    nodes, user = "query($ids: [ID!]!) { nodes(ids: $ids) { id } }", await moim.user()
    await check_edge(user, (nodes, {"ids": [user.id] * 39}), (nodes, {"ids": [user.id] * 40}))


async def test_page_sizes_multiply_in_the_cost(moim):
    client = await moim.user()
    pages = "{ viewer { spaces%s { totalCount nodes { members%s { edges { node { id } } } } } } }"
    for outer, inner, header, variables, (n, m) in (
        ("(first: 3)", "(last: 7)", "", None, (3, 7)),
        ("", "(first: null, last: 2)", "", None, (20, 2)),
        ("(first: $n)", "(first: $m)", "query($n: Int, $m: Int = 9)", {"n": 50}, (50, 9)),
        ("(first: $n)", "(first: 1)", "query($n: Int = 1)", {"n": None}, (20, 1)),
    ):
        result = await client.send(header + pages % (outer, inner), variables)
        members = 1 + 1 + m * 2
        assert result["extensions"]["cost"] == 4 + n * members, (outer, inner)
    by_ids = await client.send(
        "query($i: [ID!]!) { nodes(ids: $i) { id } }", {"i": [client.id] * 8}
    )
    assert by_ids["extensions"]["cost"] == 1 + 8


async def test_cost_is_limited_through_fragments_and_variables(start):
    client = await (await start(max_cost=53)).user()
    document = """
    query($n: Int) { viewer { spaces(first: $n) { ...Page } } }
    fragment Page on SpaceConnection { ... { nodes { ...Name } } }
    fragment Name on Space { name }
    """
    await check_edge(client, (document, {"n": 50}), (document, {"n": 51}))


async def test_a_page_size_out_of_range_cannot_lower_the_cost(moim):
    members = "members(first: 100) { nodes { id name role isActive joinedAt } }"
    big = f"spaces(first: 100) {{ nodes {{ {members} }} }}"
    cheat = "tokens(first: -2000000000) { nodes { id } }"
    assert (await moim.visitor.send(f"{{ viewer {{ {big} {cheat} }} }}")).codes == TOO_COMPLEX


async def test_limits_hold_for_mutations_and_subscriptions(start):
    room = await Room.create(await start(max_aliases=1))
    select = "{ a: __typename b: __typename }"
    for transport in ("sse", "socket"):
        for document in (
            f"mutation {{ signOut {select} }}",
            f'subscription {{ spaceEvents(spaceId: "{room.id}") {select} }}',
        ):
            assert (await send_over(transport, room.owner, document)).codes == TOO_COMPLEX
    await room.owner.do("signOut")


async def test_a_body_is_at_most_one_megabyte(moim):
    def padded(message, size):
        return json.dumps(message).ljust(size).encode()

    async def chunks(body):
        for start in range(0, len(body), 65536):
            yield body[start : start + 65536]

    query = {"query": "{ __typename }"}
    for size, status in ((2**20, 200), (2**20 + 1, 413)):
        body = padded(query, size)
        for content, accept in ((body, {}), (chunks(body), {}), (body, SSE)):
            headers = {"content-type": "application/json", **accept}
            response = await moim.http.post("/graphql", content=content, headers=headers)
            assert response.status_code == status
    socket = await moim.visitor.socket()
    await socket.connection.send(padded({"type": "ping"}, 2**20).decode())
    assert await socket.receive() == {"type": "pong"}
    with suppress(ConnectionClosed):
        await socket.connection.send(padded({"type": "ping"}, 2**20 + 1).decode())
    # The server stops reading at once, so a reset can overtake its close frame.
    assert await socket.close_code() in (1009, 1006)


async def test_the_body_limit_is_a_setting_and_covers_get(start):
    moim = await start(max_body_bytes=200)
    long = {"query": "{ __typename }".ljust(201)}
    assert (await moim.http.get("/graphql", params=long)).status_code == 414
    assert (await moim.http.post("/graphql", json=long)).status_code == 413
    socket = await moim.visitor.socket()
    await socket.send({"type": "subscribe", "id": "1", "payload": long})
    assert await socket.close_code() == 1009


@pytest.mark.parametrize("legacy", [False, True])
async def test_operations_on_one_socket(start, legacy):
    room = await Room.create(await start(max_socket_operations=2))
    socket = await room.owner.socket(legacy)
    first, second, third = [await socket.subscribe(EVENTS, {"spaceId": room.id}) for _ in range(3)]
    assert await third.end() == "RATE_LIMITED"
    assert (await ask(socket, "{ __typename }")).codes == ["RATE_LIMITED"]
    await socket.send({"type": "complete", "id": first.id})
    fourth = await socket.subscribe(EVENTS, {"spaceId": room.id})
    await room.say(room.owner, "hello")
    assert await second.next() == await fourth.next()


async def test_a_statement_that_takes_too_long_is_stopped(servers, start, room):
    hasty = room.owner.at(await start(statement_timeout_ms=250))
    rename = (
        f'mutation {{ updateSpace(input: {{spaceId: "{room.id}", name: "New"}}) {{ __typename }} }}'
    )
    async with holding_lock(servers.database_url, split_id(room.id)[1]):
        for transport in ("post", "sse", "socket"):
            assert (await send_over(transport, hasty, rename)).codes == ["UNAVAILABLE"]
    assert await room.read(room.owner, "name") == {"name": "Room"}


async def test_graphiqls_introspection_query_passes(moim):
    query = get_introspection_query(
        specified_by_url=True,
        directive_is_repeatable=True,
        schema_description=True,
        input_value_deprecation=True,
    )
    result = await moim.visitor.send(query)
    assert result.codes == []
    assert "spaceEvents" in build_client_schema(result["data"]).subscription_type.fields


async def test_documents_that_would_hold_a_worker_are_refused(moim):
    def fragments(count, body):
        chain = (f"fragment f{n} on Query {{ {body.format(n + 1)} }}" for n in range(count))
        return f"{{ ...f0 }} {' '.join(chain)} fragment f{count} on Query {{ __typename }}"

    fields = "fields { name description type { name kind } args { name description } }"
    schemas = " ".join(f"a{n}: __schema {{ ...S }}" for n in range(30))
    types = f"types {{ fields {{ type {{ ofType {{ {fields} }} }} }} }}"
    ids = "query($ids: [ID!]!) { nodes(ids: $ids) { id } }"
    for name, (document, *variables) in {
        "one field, thousands of times": ["{" + " __typename" * 4900 + "}"],
        "one object, hundreds of times": ["{" + " viewer { role }" * 400 + "}"],
        "doubling fragments": [fragments(60, "...f{0} ...f{0}")],
        "a chain of fragments": [fragments(400, "...f{0}")],
        "nested fields": ["{ a " * 1000 + "}" * 1000],
        "nested lists": ["{ nodes(ids: " + "[" * 1000 + "]" * 1000 + ") { id } }"],
        "a long alias": ["{ __schema { types { " + "a" * 129 + ": name } } }"],
        "many operations": [" ".join(f"query q{n} {{ __typename }}" for n in range(101))],
        "the schema, thirty times": [f"{{ {schemas} }} fragment S on __Schema {{ {types} }}"],
        "a huge list": [ids, {"ids": [1] * 300_000}],
    }.items():
        assert (await moim.visitor.send(document, *variables)).codes == TOO_COMPLEX, name
    cycle = "{ ...a } fragment a on Query { ...a }"
    assert (await moim.visitor.send(cycle)).codes == ["GRAPHQL_VALIDATION_FAILED"]


async def test_a_page_made_of_many_overlapping_fragments_passes(moim):
    parts = [
        f"fragment f{n} on Viewer {{ __typename user {{ id displayName }} }}" for n in range(40)
    ]
    spreads = " ".join(f"...f{n}" for n in range(40))
    assert (await moim.visitor.send(f"{{ viewer {{ {spreads} }} }} {' '.join(parts)}")).codes == []


async def test_an_answer_lists_only_so_many_errors(room, start):
    moim = await start(max_errors=3, executor="breadth-first")
    query = """query($ids: [ID!]!) {
        nodes(ids: $ids) { id ... on Space { messages(after: "wrong") { totalCount } } } }"""
    for count, last in ((3, []), (5, ["QUERY_TOO_COMPLEX"])):
        result = await room.owner.at(moim).send(query, {"ids": [room.id] * count})
        assert result.codes == ["BAD_USER_INPUT"] * 3 + last
        assert result.value == [{"id": room.id, "messages": None}] * count
