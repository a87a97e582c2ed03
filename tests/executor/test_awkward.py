"""Operations that are easy to get wrong, with their right answers, on both executors."""

from uuid import uuid4

import pytest

from tests.support.spaces import Room


@pytest.fixture(params=["breadth-first", "reference"])
async def room(start, request):
    room = await Room.create(await start(executor=request.param))
    room.participant = await room.join()
    return room


async def test_one_fragment_merges_with_other_fields_in_each_place(room):
    query = """query($id: ID!) {
        a: space(id: $id) { ...Page }
        b: space(id: $id) { ...Page members(last: 1) { info: pageInfo { hasPreviousPage } } }
        a: space(id: $id) { name }
    } fragment Page on Space { members(last: 1) { edges { node { __typename } } } }"""
    edges = [{"node": {"__typename": "SpaceMember"}}]
    assert (await room.owner.send(query, {"id": room.id}))["data"] == {
        "a": {"members": {"edges": edges}, "name": "Room"},
        "b": {"members": {"edges": edges, "info": {"hasPreviousPage": True}}},
    }


async def test_operations_of_one_document_keep_their_own_defaults_and_switches(room):
    query = """
        query One($id: ID!, $n: Int = 1, $more: Boolean = false) { space(id: $id) { ...Page } }
        query Two($id: ID!, $n: Int = 2, $more: Boolean = true) { space(id: $id) { ...Page } }
        fragment Page on Space { members(first: $n) {
            nodes { id @skip(if: true) } pageInfo @include(if: $more) { hasNextPage } } }"""
    for name, given, expected in [
        ("One", {}, {"nodes": [{}]}),
        ("Two", {}, {"nodes": [{}, {}], "pageInfo": {"hasNextPage": False}}),
        ("One", {"more": True}, {"nodes": [{}], "pageInfo": {"hasNextPage": True}}),
        ("Two", {"more": False, "n": 1}, {"nodes": [{}]}),
    ]:
        result = await room.owner.send(query, {"id": room.id, **given}, operation=name)
        assert result.value == {"members": expected}


async def test_one_key_is_another_field_for_each_type_among_repeats_and_gaps(room):
    message, other = await room.say(room.owner, "hello"), await Room.create(room.moim)
    secret = await other.say(other.owner, "secret")
    ids = [message, f"Space_{uuid4().hex}", room.id, secret, message]
    query = """query($ids: [ID!]!) { nodes(ids: $ids) {
        ... on Node { ... on Space { text: name } id }
        ... on ChatMessage { text: __typename } } }"""
    result = await room.participant.send(query, {"ids": ids})
    said = [("id", message), ("text", "ChatMessage")]
    assert [one and list(one.items()) for one in result.value] == [
        said,
        None,
        [("text", "Room"), ("id", room.id)],
        None,
        said,
    ]
    assert set(result.denied) <= {"nodes.1", "nodes.3"}


async def test_mutations_run_in_order_and_a_merged_one_runs_once(room):
    query = """mutation($id: ID!) {
        ...Second @skip(if: true)
        a: sendChatMessage(input: {spaceId: $id, content: "1"}) { message { content } }
        __typename
        bad: sendChatMessage(input: {spaceId: "x", content: "lost"}) { __typename }
        ...Second
        a: sendChatMessage(input: {spaceId: $id, content: "1"}) { message { ...Newest } }
    }
    fragment Second on Mutation {
        b: sendChatMessage(input: {spaceId: $id, content: "2"}) { message { ...Newest } } }
    fragment Newest on ChatMessage { sender { space { messages(last: 1) { nodes { content } } } } }
    """
    before = await room.texts(room.owner)
    result = await room.owner.send(query, {"id": room.id})
    data = result["data"]
    assert list(data) == ["a", "__typename", "bad", "b"]
    assert result.denied == {"bad": "BAD_USER_INPUT"}
    newest = [data[key]["message"]["sender"]["space"]["messages"]["nodes"] for key in "ab"]
    assert newest == [[{"content": "1"}], [{"content": "2"}]]
    assert await room.texts(room.owner) == [*before, "1", "2"]
