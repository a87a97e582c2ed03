"""After random mutations on two workers, each live query's last result equals a fresh query's."""

import asyncio
import json
import os
import re
from collections import Counter
from dataclasses import dataclass
from random import Random

import pytest
from graphql import get_named_type, is_abstract_type, is_leaf_type, parse

from core.areas import parts_of
from core.ids import id_of_row
from datasources.changes import Journal
from datasources.reads import Reads
from gateway.policy.bindings import directive, rule_of, shape_of
from gateway.policy.startup import load_api
from permissions.checks import verdicts
from permissions.viewer import Viewer, identify_all, token_digest
from schema.kit.directives import NotLive
from schema.kit.fields import SOURCE
from schema.kit.roots import mutations_in
from tests.support.generator import Generator, World
from tests.support.live import Watched, settled, steady

SEED = int(os.environ.get("SEED", "1"))
SETTINGS = {
    "max_aliases": 200,
    "max_cost": 10**7,
    "max_caller_stream_cost": 10**9,
    "max_socket_operations": 500,
    "max_tokens": 10**5,
    "live_rechecks_per_second": 10_000,
}
SIGNED = re.compile(r"http://127\.0\.0\.1:\d+|\?expires=\d+&signature=\w+")
FAULTS = {"INTERNAL", "GRAPHQL_PARSE_FAILED", "GRAPHQL_VALIDATION_FAILED", "QUERY_TOO_COMPLEX"}
LAST = ("delete", "signOut", "leave", "suspend", "revoke", "remove", "kick", "renew")


class Thorough(Generator):
    """Selects every field of an entity, and every plain field of what those give."""

    optional = 0

    def _selections(self, kind, depth):
        if is_abstract_type(kind) and not hasattr(kind, "fields"):
            return "{ __typename }"
        names = [
            name
            for name, field in kind.fields.items()
            if name != "edges"
            and (depth > 0 or name == "nodes" or is_leaf_type(get_named_type(field.type)))
        ]
        fields = [self._field(kind, name, depth, aliased=False) for name in names]
        return "{ __typename " + " ".join(fields) + " }"

    def about(self, kind):
        body = self._selections(kind, 1)
        if self.subject:
            body = f'node(id: "{id_of_row(self.subject)}") {{ ... on {kind.name} {body} }}'
        else:
            body = f"viewer {body}"
        declared = f"({', '.join(self._declared)})" if self._declared else ""
        return f"query{declared} {{ {body} }}"


@dataclass
class Open:
    client: object
    query: str
    variables: dict
    watched: Watched
    last: object = None
    results: int = 0

    async def read(self):
        for frame in await self.watched.unread():
            ended = frame["type"] == "error"
            self.last = {"errors": frame["payload"]} if ended else frame["payload"]
            self.results += 1


def comparable(result):
    """Executors may differ in the errors that they keep below a null."""
    codes = {error["extensions"]["code"] for error in result.get("errors", ())}
    assert not codes & FAULTS, result
    return {"data": json.loads(SIGNED.sub("", json.dumps(result.get("data")))), "ok": not codes}


def differences(last, fresh, path=""):
    if type(last) is type(fresh) is list and len(last) == len(fresh):
        last, fresh = dict(enumerate(last)), dict(enumerate(fresh))
    if type(last) is type(fresh) is dict and last.keys() == fresh.keys():
        for key in last:
            yield from differences(last[key], fresh[key], f"{path}.{key}")
    elif last != fresh:
        yield f"{path} is {last!r:.100}, not {fresh!r:.100}"


class Trial:
    @classmethod
    async def begin(cls, start, start_demo):
        trial, api = cls(), load_api()
        first = await start_demo(**SETTINGS)
        shared = first.services.settings.model_dump(include={"database_url", "data", "demo"})
        trial.workers = [first, await start(executor="reference", **SETTINGS, **shared)]
        trial.world, trial.random = await World.read(first, api), Random(SEED)
        trial.open, trial.done, trial._sockets = [], Counter(), {}
        return trial

    async def watch(self, queries):
        async for client, query, variables in queries:
            client = client.at(self.random.choice(self.workers))
            if (key := (client.endpoint, client.token)) not in self._sockets:
                self._sockets[key] = await client.socket()
            body = parse(query).definitions[0].selection_set.loc.start
            live = f"{query[:body]} @live(throttle: 100) {query[body:]}"
            stream = await self._sockets[key].subscribe(live, variables)
            self.open.append(Open(client, query, variables, Watched(stream)))
        for worker in self.workers:
            await steady(worker)

    async def root_queries(self):
        for name, binding in self.world.api.bindings["Query"].items():
            if not directive(binding.field, NotLive):
                client, subject = await self._someone_for(binding)
                generator = Generator(self.world, self.random, subject, depth=3)
                yield client, generator.document("query", name), generator.variables

    async def entity_queries(self):
        """Of each type, one row that someone may see. Then what is every persona's own."""
        world, moim = self.world, self.workers[0]
        clients, reads = list(moim.personas.values()), Reads(moim.database, moim.clock)
        viewers = await identify_all(reads, [c.token and token_digest(c.token) for c in clients])
        for kind in world.api.schema.get_possible_types(world.api.schema.type_map["Node"]):
            asks = [
                (client, viewer, row)
                for client, viewer in zip(clients, viewers, strict=True)
                for row in world.rows[shape_of(kind).table]
                if isinstance(viewer, Viewer)
            ]
            if rule := rule_of(kind):
                denials = await verdicts(reads, rule, [ask[1:] for ask in asks])
                asks = [ask for ask, denial in zip(asks, denials, strict=True) if not denial]
            if asks:
                client, _, row = self.random.choice(asks)
                generator = Thorough(world, self.random, row)
                yield client, generator.about(kind), generator.variables
        for client in self.random.sample(clients, 8):
            generator = Thorough(world, self.random)
            yield client, generator.about(world.api.schema.type_map["Viewer"]), generator.variables

    def mutations(self):
        """Every one, with its area. Those that take things away come last."""
        areas = {
            id(field.metadata[SOURCE]): area.name
            for area in self.workers[0].services.areas.served
            for declared in parts_of([area], lambda area: area.mutations)
            for field in mutations_in(declared)
        }
        found = [
            (areas[id(binding.root)], name, binding)
            for name, binding in self.world.api.bindings["Mutation"].items()
            if not binding.root.ephemeral
        ]
        self.random.shuffle(found)
        return sorted(found, key=lambda one: one[1].startswith(LAST))

    async def mutate(self, area, name, binding):
        """Generated input is often refused, so it has a few tries."""
        for _ in range(3):
            if await self._attempt(name, binding):
                self.done[area] += 1
                return True
        return False

    async def _attempt(self, name, binding):
        client, subject = await self._someone_for(binding)
        generator = Generator(self.world, self.random, subject)
        generator.optional = 0.5
        given = generator.inputs(binding.field.args, binding.inputs).get("input", {})
        client = client.at(self.random.choice(self.workers))
        kind = f"($input: {binding.field.args['input'].type})" if binding.field.args else ""
        call = f"{name}(input: $input)" if kind else name
        text = f"mutation{kind} {{ {call} {{ userErrors {{ code }} }} }}"
        return (await client.send(text, {"input": given})).outcome == "OK"

    async def stale(self, polls=2):
        """Once things are quiet: where a last result is not what its query gives now."""
        await asyncio.gather(*(settled(worker, polls) for worker in self.workers))
        found = []
        for one in self.open:
            await one.read()
            # The first worker's executor checks the second's too.
            fresh = await one.client.at(self.workers[0]).send(one.query, one.variables)
            for difference in differences(comparable(one.last), comparable(fresh)):
                found.append(f"{one.client.name}: {difference}")
        return found

    async def _someone_for(self, binding):
        anyone = [(client, None) for client in self.workers[0].personas.values()]
        return self.random.choice(await self.world.admitted(binding) or anyone)


@pytest.fixture
async def trial(start, start_demo, monkeypatch):
    # The pauses that spare a worker would only make this wait.
    monkeypatch.setattr("gateway.live.rechecks._SHARE_OF_TIME", 10**6)
    monkeypatch.setattr("gateway.live.scheduler._CALLER_BURST", 10**6)
    return await Trial.begin(start, start_demo)


@pytest.mark.timeout(300)
async def test_every_live_query_ends_up_equal_to_a_fresh_one(trial):
    await trial.watch(trial.root_queries())
    await trial.watch(trial.entity_queries())
    mutations, first = trial.mutations(), trial.workers[0]
    for part in range(3):
        for mutation in mutations[part * len(mutations) // 3 : (part + 1) * len(mutations) // 3]:
            await trial.mutate(*mutation)
        await first.run_queued()
        assert await trial.stale(polls=6) == []
        if part == 1:
            first.clock.advance(days=1, hours=1)
            assert await trial.stale(polls=6) == []
    assert all(trial.done[area] for area, _, _ in mutations), trial.done
    assert len({one.client.token for one in trial.open}) > 10
    assert sum(one.results > 1 for one in trial.open) > 30


async def test_the_comparison_catches_one_dropped_wake_up(trial, monkeypatch):
    await trial.watch(trial.entity_queries())
    assert await trial.stale() == []
    for mutation in trial.mutations():
        if mutation[1].startswith(("update", "create")):
            with monkeypatch.context() as patch:
                patch.setattr(Journal, "entry", lambda *_: "")
                worked = await trial.mutate(*mutation)
            if worked and await trial.stale():
                return
    pytest.fail("No commit went unrecorded that a live query should have shown.")
