"""Introspection is bounded by its size, and slow steps of a request stay off the event loop."""

import json
import random
import threading

import pytest
from graphql import get_introspection_query

from core.errors import ApiError
from gateway.executor import introspection
from gateway.operations import documents
from gateway.operations.request import parse_json
from tests.support.transports import TRANSPORTS, send_over

FULLEST = get_introspection_query(
    specified_by_url=True,
    directive_is_repeatable=True,
    schema_description=True,
    input_value_deprecation=True,
)
_FIELDS = "fields { name description args { name description type { name } } type { name } }"
NESTED = (
    f"{{ {' '.join(f'a{n}: __schema {{ ...Types }}' for n in range(6))} }} fragment Types on"
    f" __Schema {{ types {{ fields {{ type {{ {_FIELDS} ofType {{ {_FIELDS} }} }} }} }} }}"
)
TYPE = "query($name: String!) { __type(name: $name) { name fields { name } } }"


def reasons(result):
    return [error["extensions"]["reason"] for error in result.get("errors", [])]


@pytest.mark.parametrize("transport", TRANSPORTS)
async def test_nested_introspection_is_refused_before_it_runs(moim, transport):
    result = await send_over(transport, moim.visitor, NESTED)
    assert (result.codes, reasons(result)) == (["QUERY_TOO_COMPLEX"], ["INTROSPECTION_TOO_LARGE"])


async def test_the_limit_follows_the_true_size_and_leaves_room_for_the_schema_to_grow(moim, start):
    size = len((await moim.http.post("/graphql", json={"query": FULLEST})).content)
    assert 500_000 < size < moim.services.settings.max_introspection_bytes / 3
    tight = await start(max_introspection_bytes=size)
    assert reasons(await tight.visitor.send(FULLEST)) == ["INTROSPECTION_TOO_LARGE"]
    assert (await tight.visitor.send(TYPE, {"name": "Query"})).codes == []


async def test_introspection_beside_data_is_the_same_on_both_executors(room, start):
    reference = room.owner.at(await start(executor="reference"))
    query = """query($id: ID!, $name: String = "Space", $old: Boolean = true) {
        a: __type(name: $name) { fields(includeDeprecated: $old) { name } } space(id: $id) { name }
        ... on Query { a: __type(name: $name) { kind } } __schema { queryType { name } } }"""
    for more in ({}, {"name": "User"}, {"name": "Nothing"}, {"name": None}, {}):
        ours, theirs = [
            await one.send(query, {"id": room.id, **more}) for one in (room.owner, reference)
        ]
        assert json.dumps(ours) == json.dumps(theirs)
    assert ours["data"]["a"]["kind"] == "OBJECT"


async def test_slow_steps_run_in_threads_and_once(start, monkeypatch):
    moim, calls = await start(executor="breadth-first"), []

    def watch(owner, name):
        real = getattr(owner, name)

        def watched(*args, **keywords):
            calls.append((name, threading.current_thread() is not threading.main_thread()))
            return real(*args, **keywords)

        monkeypatch.setattr(owner, name, watched)

    watch(documents, "read_document")
    watch(introspection, "execute_sync")
    for _ in range(2):
        await moim.visitor.query(TYPE, name="Space")
    assert calls == [("read_document", True), ("execute_sync", True)]

    watch(documents.Variables, "coerce")
    for count, threaded in ((2, False), (500, True)):
        await moim.visitor.send(
            "query($ids: [ID!]!) { nodes(ids: $ids) { id } }", {"ids": ["a"] * count}
        )
        assert calls[-1] == ("coerce", threaded)


@pytest.mark.parametrize("seed", range(10))
def test_marks_inside_texts_are_not_counted_as_values(seed):
    chance = random.Random(seed)
    texts = ["".join(chance.choices('\\",]}[가', k=1_000)) for _ in range(50)]
    assert parse_json(json.dumps(texts, ensure_ascii=False), 50) == texts
    with pytest.raises(ApiError, match="values"):
        parse_json(json.dumps([*texts, *[[]] * 200]).encode(), 50)
