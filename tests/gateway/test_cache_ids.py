"""Whatever a field gives singly has an id, by which a client's cache can merge it."""

from graphql import get_named_type, is_leaf_type, is_required_argument

from core.ids import id_of_row
from gateway.policy.bindings import shape_of
from gateway.policy.startup import load_api
from tests.support.generator import World

PERSONAS = ("visitor", "super-admin", "space-owner", "learner", "team-student", "cohort-admin")


def parts_of(api, kind):
    """Each field of `kind` that gives one object that is no entity and no page, with its type."""
    for name, binding in api.bindings[kind.name].items():
        if not (binding.list_depth or binding.paged):
            for part in api.possible_types(binding.field):
                if part.name not in api.entities and part.name != "Image":
                    yield name, part


def test_every_object_that_a_query_can_reach_singly_has_an_id():
    api = load_api()
    kinds = [api.schema.query_type, *api.entities.values()]
    for kind in kinds:
        kinds += {part for _, part in parts_of(api, kind)} - set(kinds)
    assert {"Viewer", "PlaceStats", "StudyActivity"} <= {kind.name for kind in kinds}
    assert [kind.name for kind in kinds[1:] if "id" not in kind.fields] == []


def selection(api, kind, leaves=True):
    def optional(name):
        return not any(map(is_required_argument, kind.fields[name].args.values()))

    names = [n for n, one in kind.fields.items() if is_leaf_type(get_named_type(one.type))]
    own = [name for name in names if leaves and optional(name)]
    below = [
        f"{name} {{ ... on {part.name} {{ {selection(api, part)} }} }}"
        for name, part in parts_of(api, kind)
        if optional(name)
    ]
    return " ".join(own + below)


def objects(value):
    if isinstance(value, dict) and "id" in value:
        yield value
    if isinstance(value, dict | list):
        for one in value.values() if isinstance(value, dict) else value:
            yield from objects(one)


async def test_an_id_is_steady_and_never_stands_for_two_values(start_demo):
    api = load_api()
    moim = await start_demo(max_cost=10**7, max_tokens=10**5)
    world = await World.read(moim, api)
    owners = [kind for kind in api.entities.values() if any(parts_of(api, kind))]
    ids = [id_of_row(row) for kind in owners for row in world.rows[shape_of(kind).table]]
    # Fields of one name may differ in type between the owners, so each gets an alias of its own.
    nodes = " ".join(
        f"{kind.name}: nodes(ids: ${kind.name}) {{ ... on {kind.name} {{ "
        f"{selection(api, kind, leaves=False)} }} }}"
        for kind in owners
    )
    declared = " ".join(f"${kind.name}: [ID!]!" for kind in owners)
    variables = {k.name: [one for one in ids if one.startswith(f"{k.name}_")] for k in owners}
    viewer = selection(api, api.schema.type_map["Viewer"])
    query = f"query({declared}) {{ viewer {{ {viewer} }} {nodes} }}"

    async def read(client):
        result = await client.send(query, variables)
        assert "INTERNAL" not in result.codes
        return list(objects(result["data"]))

    kinds, viewers = set(), set()
    for name in PERSONAS:
        first = await read(moim.personas[name])
        by_id = {one["id"]: one for one in first}
        assert [by_id[one["id"]] for one in first] == first
        moim.clock.advance(seconds=1)
        assert {one["id"] for one in await read(moim.personas[name])} == by_id.keys()
        kinds |= {key.partition(":")[0] for key in by_id}
        viewers.add(first[0]["id"])
    assert len(viewers) == len(PERSONAS)
    assert len(kinds) >= 25, sorted(kinds)
