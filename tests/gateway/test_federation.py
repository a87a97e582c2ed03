"""Moim as a subgraph. examples/federation puts it behind a real gateway."""

import json
import re
from uuid import uuid4

import pytest
from graphql import parse
from typer.testing import CliRunner

from core.areas import areas_from_environment
from core.ids import global_id
from core.settings import load_settings
from gateway.operating.settings_checks import check_settings
from gateway.policy.bindings import shape_of
from gateway.policy.startup import load_api
from tests.support.commands import app

SELECTION = "{ __typename ... on Node { id } ... on Space { name members { totalCount } } }"
ENTITIES = f"query($all: [_Any!]!) {{ found: _entities(representations: $all) {SELECTION} }}"
NODES = f"query($all: [ID!]!) {{ found: nodes(ids: $all) {SELECTION} }}"
SDL = "{ _service { sdl } }"


@pytest.fixture
async def moim(start):
    return await start(federation=True)


def entities(client, ids):
    return client.send(ENTITIES, {"all": [{"__typename": i.split("_")[0], "id": i} for i in ids]})


def outcome(result):
    return result["data"], result.denied, result["extensions"]["cost"]


async def test_it_is_off_unless_asked_for(start):
    moim = await start()
    for query in (SDL, "{ _entities(representations: []) { __typename } }"):
        assert (await moim.visitor.send(query)).codes == ["GRAPHQL_VALIDATION_FAILED"]
    assert not re.search(r"\b_(Any|Entity|Service)", (await moim.http.get("/schema.graphql")).text)


@pytest.mark.parametrize("word", ["true", "TRUE", "1", "yes", "false", "0", ""])
def test_commands_and_the_server_read_the_setting_alike(monkeypatch, word):
    monkeypatch.setenv("MOIM_FEDERATION", word)
    assert areas_from_environment() is load_settings().loaded_areas()


async def test_the_sdl_keys_every_node_and_has_none_of_moims_directives(moim):
    sdl = (await moim.visitor.query(SDL))["sdl"]
    assert CliRunner().invoke(app, ["schema", "subgraph"]).stdout == sdl
    _, *types = parse(sdl, no_location=True).definitions
    keyed = {t.name.value for t in types if "key" in [d.name.value for d in t.directives or ()]}
    assert keyed == load_api().entities.keys()
    code = re.sub(r'""".*?"""|"[^"\n]*"', "", sdl, flags=re.DOTALL)
    assert set(re.findall(r"@(\w+)", code)) - {"deprecated"} == {"link", "key", "shareable"}
    assert not re.search(r"\b(_\w+|Rule|RateScope)\b", code)


async def test_every_type_is_given_or_denied_exactly_as_by_nodes(start_demo):
    moim = await start_demo(federation=True)
    ids = []
    for name, kind in load_api().entities.items():
        rows = await shape_of(kind).table.select(moim.database, "TRUE ORDER BY t.id LIMIT 1")
        ids += [global_id(name, key) for key in (*[row.id for row in rows], uuid4())]
    given, codes = set(), set()
    for name in ("visitor", "space-guest", "space-owner", "outsider", "super-admin"):
        client = moim.personas[name]
        result = await entities(client, ids)
        assert outcome(result) == outcome(await client.send(NODES, {"all": ids})), name
        given |= {one["__typename"] for one in result.value if one}
        codes |= set(result.codes)
    assert len(given) > 10
    assert codes >= {"UNAUTHENTICATED", "FORBIDDEN", "NOT_FOUND"}


async def test_entities_are_batched(moim, room):
    ids = [(await moim.user()).id for _ in range(10)]
    few, many = [
        await moim.statements(entities(room.owner, [room.id, *some])) for some in (ids[:2], ids * 9)
    ]
    assert few == many
    assert [one["id"] for one in (await entities(room.owner, ids * 2)).value] == ids * 2


async def test_the_limits_of_nodes_hold(start, moim):
    user = await moim.user()
    assert (await entities(user, [user.id] * 100)).codes == []
    assert (await entities(user, [user.id] * 101)).codes == ["BAD_USER_INPUT"]
    frugal = user.at(await start(federation=True, max_cost=100))
    assert (await entities(frugal, [user.id] * 10)).codes == []
    assert (await entities(frugal, [user.id] * 30)).codes == ["QUERY_TOO_COMPLEX"]
    copies = " ".join(f"copy{n}: sdl" for n in range(6))
    assert (await user.send(f"{{ _service {{ {copies} }} }}")).codes == ["QUERY_TOO_COMPLEX"]


async def test_a_bad_representation_fails_alone(moim):
    user = await moim.user()
    good = {"__typename": "User", "id": user.id, "more": {"is": ["ignored"]}}
    bad = [
        {},
        {"id": user.id},
        {"__typename": "User", "id": 7},
        {"__typename": "Space", "id": user.id},
        {"__typename": "User", "id": "User_\x00"},
        {"__typename": "Viewer", "id": f"Viewer_{uuid4().hex}"},
    ]
    result = await user.send(ENTITIES, {"all": [*bad, good]})
    assert result.value == [None] * len(bad) + [{"__typename": "User", "id": user.id}]
    assert result.denied == {f"found.{n}": "BAD_USER_INPUT" for n in range(len(bad))}
    for not_an_object in (user.id, [[good]], [None]):
        assert (await user.send(ENTITIES, {"all": not_an_object})).codes == ["BAD_USER_INPUT"]


async def test_a_representation_may_be_written_in_the_document(moim):
    query = """query($id: ID!) {
      _entities(representations: {__typename: "User", id: $id}) { ... on User { displayName } }
    }"""
    for name in ("Mina", "Noah"):
        user = await moim.user(name)
        assert await user.query(query, id=user.id) == [{"displayName": name}]


async def test_federation_is_no_way_around_trusted_documents(start, tmp_path):
    (tmp_path / "manifest.json").write_text(json.dumps({"known": ENTITIES}))
    moim = await start(
        federation=True, trusted_documents=tmp_path / "manifest.json", only_trusted_documents=True
    )
    assert (await entities(moim.visitor, [])).value == []
    for query in (SDL, "{ _entities(representations: []) { __typename } }"):
        assert (await moim.visitor.send(query)).codes == ["DOCUMENT_NOT_TRUSTED"]
    assert "gateway's own documents" in str(check_settings(moim.services.settings))
