"""Both executors give the same answers to generated operations, for every persona."""

import dataclasses
import os
from random import Random

import pytest
from graphql import get_named_type, is_leaf_type

from core.areas import load_areas
from core.errors import forbidden
from gateway.executor import breadth_first
from gateway.operations import errors
from gateway.policy.startup import checked_api, load_api
from gateway.streams import durable
from schema.kit.fields import Read, Resolve
from schema.root import build_schema
from tests.support.generator import Generator, World
from tests.support.processes import until

SEED = int(os.environ.get("SEED", "1"))
SETTINGS = {"executor": "breadth-first", "max_aliases": 200, "max_cost": 10**7, "max_tokens": 10**5}
REFUSED = {"GRAPHQL_PARSE_FAILED", "GRAPHQL_VALIDATION_FAILED"}


def faulty_api(seed):
    """One field in eight fails: for all its parents, or for some, and in one of several ways."""
    api = checked_api(build_schema(load_areas()))
    for bindings in api.bindings.values():
        for name, binding in bindings.items():
            if not binding.root and Random(f"{seed} {binding.name}").random() < 0.125:
                bindings[name] = with_fault(binding, seed)
    return api


def with_fault(binding, seed):
    def spoil(parent, value):
        random = Random(f"{seed} {binding.name} {getattr(parent, 'id', '')}")
        wrong = (
            [2**40, float("nan"), {}] if is_leaf_type(get_named_type(binding.field.type)) else []
        )
        faults = [None, RuntimeError("injected"), forbidden("Injected."), *wrong]
        return random.choice(faults) if random.random() < 0.6 else value

    def get(parent):
        value = spoil(parent, binding.get(parent))
        if isinstance(value, RuntimeError):
            raise value
        return value

    async def batch(ctx, parents, **arguments):
        if Random(binding.name).random() < 0.3:
            raise RuntimeError("injected")
        return list(map(spoil, parents, await binding.batch(ctx, parents, **arguments)))

    # With the plainest source, the planner leaves the field to this function.
    if binding.get:
        return dataclasses.replace(binding, get=get, source=Read(get))
    return dataclasses.replace(binding, batch=batch, source=Resolve(batch, binding.paged))


async def generated(world, random, kind, rounds):
    """For each root field: mostly someone whom it admits, and sometimes anyone on anything."""
    root = getattr(world.api.schema, f"{kind}_type")
    fields = list(world.api.bindings[root.name].items())
    # What takes things away comes last, and what waits for another person not at all.
    fields.sort(key=lambda pair: pair[0].startswith(("delete", "signOut", "leave", "suspend")))
    for name, binding in fields:
        if getattr(binding.root, "ephemeral", False):
            continue
        admitted = await world.admitted(binding)
        for _ in range(rounds * (8 if name in ("viewer", "node", "nodes") else 1)):
            client, subject = random.choice(list(world.moim.personas.values())), None
            if admitted and random.random() < 0.8:
                client, subject = random.choice(admitted)
            generator = Generator(world, random, subject, depth=3)
            yield client, generator.document(kind, name), generator.variables


@pytest.mark.parametrize("faults", [False, True])
async def test_generated_operations(start_demo, comparison, monkeypatch, faults):
    api = faulty_api(SEED) if faults else load_api()
    moim = await start_demo(api, **SETTINGS)
    world, random = await World.read(moim, api), Random(f"{SEED} {faults}")
    place = durable.place

    async def from_the_start(services, reader, feed):
        await place(services, reader, dataclasses.replace(feed, after=None))
        reader.position, reader.live = max(0, reader.position - 12), False

    monkeypatch.setattr(durable, "place", from_the_start)
    if faults:
        monkeypatch.setattr(errors.log, "error", lambda *_, **__: None)

    for kind, rounds in (("query", 3), ("mutation", 1)):
        if kind == "mutation":
            await replay_streams(world, random)
        async for client, query, variables in generated(world, random, kind, rounds):
            result = await client.send(query, variables)
            assert not REFUSED & set(result.codes), (query, result)
            assert faults or "INTERNAL" not in result.codes, (query, variables, result)

    assert not comparison.differences, comparison.differences[0]
    seen = comparison.seen
    assert min(seen["query"], seen["mutation"], seen["subscription"], seen["denied"]) > 20, seen
    assert not faults or min(seen["failed"], seen["bubbled"]) > 3, seen
    assert faults or seen["written by Postgres"] > 10, seen
    assert seen["unsteady"] < 5, seen


async def replay_streams(world, random):
    async for client, query, variables in generated(world, random, "subscription", 1):
        stream = await client.subscribe(query, **variables)
        await until(lambda: all(reader.live for reader in world.moim.hub._readers()))
        await stream.close()


GUIDE = """query($id: ID!) { guide(id: $id) { hiddenPlaces { nodes { id } }
    places(first: 2) { nodes { name id reviews { nodes { id } } } } } }"""


async def test_the_comparison_notices_a_wrong_executor(start_demo, comparison, monkeypatch):
    moim = await start_demo(**SETTINGS)
    member, rows = moim.personas["guide-member"], breadth_first._Run.rows
    await member.send(GUIDE, {"id": moim.ids["guide"]})
    assert not comparison.differences

    def out_of_order(run, keys, columns, count):
        return rows(run, keys[::-1], columns[::-1], count)

    with monkeypatch.context() as patch:
        patch.setattr(breadth_first._Run, "rows", out_of_order)
        await member.send(GUIDE, {"id": moim.ids["guide"]})
    with monkeypatch.context() as patch:
        patch.setattr(breadth_first._Run, "_fail", lambda *_: None)
        await member.send(GUIDE, {"id": moim.ids["guide"]})
    assert [one[0] for one in comparison.differences] == ["data", "errors"]
