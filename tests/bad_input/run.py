"""Finds a call of each field that works, then spoils one thing in it at a time."""

import json
from collections import Counter, defaultdict
from copy import deepcopy
from dataclasses import dataclass, replace
from random import Random
from traceback import format_exception

from graphql import get_nullable_type

from core.ids import id_of_row
from gateway.policy.bindings import shape_of
from tests.bad_input.known import Maker
from tests.bad_input.targets import Target
from tests.bad_input.values import Upload, Value, values_for
from tests.support.files import send_file

_TRIES = 60
_MIXES = 6


@dataclass(frozen=True)
class Call:
    target: Target
    client: object
    arguments: dict
    subject: object = None

    def __str__(self):
        return f"{self.target.name} as {self.client.name}: {self.arguments!a:.600}"


@dataclass
class Answer:
    outcome: str
    """OK, EMPTY if the field was not reached or is null, or a code."""
    blamed: tuple = ()
    """The input that a user error names."""
    cursor: str | None = None

    def is_about(self, path):
        """Whether it surely follows from the value at `path`, and not from the data."""
        own = self.blamed[:2] == path[:2] and self.outcome not in ("TAKEN", "WRONG_STATE")
        return own or self.outcome in ("OK", "BAD_USER_INPUT")


class Run:
    def __init__(self, world, snapshots, logs, seed, depth):
        self.world, self.seed, self.depth = world, seed, depth
        self.faults, self.unreached, self.outcomes = [], {}, Counter()
        self.taken = defaultdict(list)
        """The spoiled calls that worked, by field."""
        self._snapshots, self._logs, self._changed = snapshots, logs, False
        self._uploads, self._sockets, self._cursors = {}, {}, []

    async def spoil(self, target, most=None):
        """With `most`, only that many of the spoiled calls, and of the personas."""
        random = Random(f"{self.seed} {target.name}")
        good = await self.good_call(target, random)
        maker = Maker(self.world, random, good.subject)
        changes = [
            (path, value)
            for path, *place in target.places
            for value in (self._for_cursor() if _is_cursor(path) else values_for(*place, maker))
        ]
        taken, changes = [], _some(random, changes, most)
        await self.put_back()
        # The wrong ones come first, while nothing else would refuse them.
        for path, (value, wrong) in sorted(changes, key=lambda change: not change[1].wrong):
            call = _changed(good, maker, path, value)
            answer = await self.send(call)
            # What an earlier call left behind may have stopped this one short.
            if self._changed and not wrong and not answer.is_about(path):
                await self.put_back()
                answer = await self.send(call)
            if answer.outcome == "OK" and wrong:
                self.faults.append(f"{path} = {value!a:.80} was taken by {call}")
            elif answer.outcome == "OK":
                taken.append((path, value))
                self.taken[target.name].append(call)
        for _ in range(_MIXES if len({path for path, _ in taken}) > 1 and not most else 0):
            call = good
            for path, value in sorted(random.choices(taken, k=6), key=lambda one: -len(one[0])):
                call = _changed(call, maker, path, value)
            await self.put_back()
            if (await self.send(call)).outcome == "OK":
                self.taken[target.name].append(call)
        for client in _some(random, list(self.world.moim.personas.values()), most and 2):
            call = _changed(good, maker, *random.choice(taken)) if taken else good
            await self.send(replace(call, client=client))
        await self.put_back()

    async def good_call(self, target, random):
        """If none works, the last one tried. The field is then noted as unreached."""
        callers = await self._callers(target, random)
        answer = call = maker = None
        for attempt in range(_TRIES):
            # A user error names the input to put right. Otherwise someone else tries.
            if answer and answer.blamed[1:] and attempt % 4:
                path = answer.blamed[:2]
                kind, _, one = next(place[1:] for place in target.places if place[0] == path)
                call = _changed(call, maker, path, maker.value(kind, one))
            else:
                client, subject, outer = callers[attempt % len(callers)]
                maker = Maker(self.world, random, subject)
                if attempt % 8 == 4:  # Some fields need inputs that the schema calls optional.
                    maker.optional, maker.most_items = random.choice([0.5, 0.9]), 5
                arguments = maker.arguments(target.binding)
                call = Call(target, client, outer | arguments, subject)
            answer = await self.send(call)
            if answer.outcome == "OK":
                break
        else:
            self.unreached[target.name] = answer.outcome
        self._cursors = [answer.cursor, *self._cursors[:1]] if answer.cursor else self._cursors
        return call

    async def put_back(self):
        if self._changed:
            await self.world.moim.run_queued()
            await self._snapshots.restore("start")
            self._changed, self._uploads = False, {}

    async def send(self, call):
        target, variables = call.target, await self._uploaded(call.client, call.arguments)
        body = {"query": target.document(self.depth), "variables": variables}
        if target.kind == "subscription":
            status, result = 200, await self._subscribe(call.client, body)
        else:
            headers = call.client.headers | {"content-type": "application/json"}
            response = await self.world.moim.http.post(
                "/graphql", content=json.dumps(body), headers=headers
            )
            status, result = response.status_code, response.json()
        codes = [error["extensions"]["code"] for error in result.get("errors", ())]
        logged = [_cause(entry) for entry in self._logs if entry["log_level"] == "error"]
        self._logs.clear()
        if logged or status >= 500 or {"INTERNAL", "GRAPHQL_VALIDATION_FAILED"} & set(codes):
            self.faults.append(f"{status} {sorted(set(codes))} from {call}\n{''.join(logged[:1])}")
        answer = _answer(_its(result.get("data")), codes)
        self._changed |= target.kind == "mutation" and answer.outcome == "OK"
        self.outcomes[answer.outcome] += 1
        return answer

    async def _callers(self, target, random):
        """Each is a client, the subject, and the variables of the path to a nested field."""
        clients = list(self.world.moim.personas.values())
        if isinstance(target.start, Target):
            root = await self.good_call(target.start, random)
            outer = {f"root_{name}": value for name, value in root.arguments.items()}
            return [(client, None, outer) for client in (root.client, *clients)]
        if target.start:
            rows = self.world.rows[shape_of(target.start).table]
            found = [(client, None, {"root_ids": list(map(id_of_row, rows))}) for client in clients]
        else:
            found = [(*pair, {}) for pair in await self.world.admitted(target.binding)]
        return random.sample(found, len(found)) or [(clients[0], None, {})]

    def _for_cursor(self):
        """The newest real cursor is this list's own, if it has items. The other is another's."""
        spoiled = [form for one in self._cursors[:1] for form in (one[:-2], one[::-1], f"{one}é")]
        wrong = (*spoiled, "a", "====", "a\x00", "모임", "A" * 1_000, "A" * 1_001, 1)
        return [*map(Value, (None, "", *self._cursors)), *(Value(one, True) for one in wrong)]

    async def _subscribe(self, client, body):
        """A pong comes after the refusal, if there is one."""
        if client not in self._sockets:
            self._sockets[client] = await client.socket()
        connection = self._sockets[client].connection
        for message in (
            {"type": "subscribe", "id": "1", "payload": body},
            {"type": "complete", "id": "1"},
            {"type": "ping"},
        ):
            await connection.send(json.dumps(message))
        result = {"data": {"it": True}}
        while (frame := json.loads(await connection.recv()))["type"] != "pong":
            result = {"errors": frame["payload"]} if frame["type"] == "error" else frame["payload"]
        return result

    async def _uploaded(self, client, value):
        if isinstance(value, Upload):
            if (client, value) not in self._uploads:
                response = await send_file(client, value.data, value.kind)
                assert response.status_code < 500, value
                self._uploads[client, value] = response.json().get("id", "")
            return self._uploads[client, value]
        if isinstance(value, dict):
            return {name: await self._uploaded(client, one) for name, one in value.items()}
        if isinstance(value, list):
            return [await self._uploaded(client, one) for one in value]
        return value


def _changed(call, maker, path, value):
    """What lies on the way to `path` is filled in with good values."""
    arguments = holder = deepcopy(call.arguments)
    places = {place[0]: place[1:] for place in call.target.places}
    for depth, key in enumerate(path[:-1], 1):
        kind, _, one = places[path[:depth]]
        held = holder[key] if key == 0 else holder.get(key)
        if not held or not isinstance(held, list if path[depth] == 0 else dict):
            holder[key] = maker.value(get_nullable_type(kind), one)
        holder = holder[key]
    holder[path[-1]] = value
    return replace(call, arguments=arguments)


def _its(data):
    """Every value of the field under test."""
    if isinstance(data, list):
        return [one for item in data for one in _its(item)]
    if isinstance(data, dict):
        return [data["it"]] if "it" in data else _its(list(data.values()))
    return []


def _answer(values, codes):
    values = [one for one in values if one not in (None, [None])]
    if not values:
        return Answer(codes[0] if codes else "EMPTY")
    objects = [one for one in values if isinstance(one, dict)]
    for error in objects[0].get("userErrors", ()) if objects else ():
        return Answer(error["code"], tuple(error["field"] or ()))
    cursors = (one.get("pageInfo", {}).get("startCursor") for one in objects)
    return Answer("OK", cursor=next(filter(None, cursors), None))


def _cause(entry):
    error = entry.get("exc_info")
    return (
        "".join(format_exception(error, limit=-4)) if isinstance(error, Exception) else str(entry)
    )


def _is_cursor(path):
    return path in (("after",), ("before",))


def _some(random, items, most):
    return random.sample(items, min(most, len(items))) if most else items
