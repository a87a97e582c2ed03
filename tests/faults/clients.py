"""Clients that send each request again, to any server, until it is answered."""

import asyncio
import time
import uuid
from collections import Counter
from contextlib import contextmanager, suppress
from json import JSONDecodeError
from typing import Any, NamedTuple

import httpx2

from tests.support.client import Client

# Only bounds a failing run.
PATIENCE = 60
_LOST_ANSWERS = 0.1


class Unexpected(Exception):
    """An answer that no fault excuses."""


class Write(NamedTuple):
    began: float
    acknowledged: float
    outcome: str
    payload: Any


class Clients:
    def __init__(self, cluster, chance, findings):
        self.counts = Counter()
        self._servers = cluster.servers
        self._chance = chance
        self._findings = findings
        self._deadlines = set()

    def any_server(self):
        return self._chance.choice([one for one in self._servers if one.endpoint and one.routed])

    def cut(self):
        """Drops the connection of each request that is under way."""
        for deadline in self._deadlines:
            if not deadline.expired():
                deadline.reschedule(0)

    async def retry(self, attempt, first=None):
        """Calls `attempt(endpoint)` until it gives something other than None."""
        while True:
            server, first = first or self.any_server(), None
            with suppress(httpx2.TransportError, TimeoutError), self._reporting_crashes():
                async with asyncio.timeout(None) as deadline:
                    self._deadlines.add(deadline)
                    try:
                        if server.endpoint and (answer := await attempt(server.endpoint)):
                            return answer
                    finally:
                        self._deadlines.discard(deadline)
            self.counts["retries"] += 1
            await asyncio.sleep(self._chance.uniform(0.05, 0.4))

    @contextmanager
    def _reporting_crashes(self):
        try:
            yield
        except JSONDecodeError as error:
            self._findings.fail("errors", f"an answer was not JSON: {error.doc[:100]}")

    async def write(self, user, mutation, select="", /, *, allow=(), first=None, **input):
        """`allow` names the outcomes besides OK that the caller expects."""
        began, key = time.monotonic(), uuid.uuid4().hex

        async def attempt(endpoint):
            return _final(await user.at(endpoint).attempt(mutation, select, key=key, **input))

        result = await self.retry(attempt, first)
        acknowledged = time.monotonic()
        if result.outcome not in ("OK", *allow):
            raise Unexpected(f"{mutation} gave {result}")
        if "UNAUTHENTICATED" not in allow and self._chance.random() < _LOST_ANSWERS:
            again = await self.retry(attempt)
            problem = f"a repeated {mutation} gave {again}, not {result}"
            self._findings.require("writes", again == result, problem)
        self.counts["writes"] += 1
        return Write(began, acknowledged, result.outcome, None if result.codes else result.value)

    async def do(self, user, mutation, select="", /, **input):
        return (await self.write(user, mutation, select, **input)).payload

    async def query(self, user, query, /, **variables):
        async def attempt(endpoint):
            return _final(await user.at(endpoint).send(query, variables))

        result = await self.retry(attempt)
        if result.codes:
            raise Unexpected(f"{query} gave {result}")
        return result.value

    async def read(self, user, id, select):
        kind = id.partition("_")[0]
        query = f"query($id: ID!) {{ node(id: $id) {{ ... on {kind} {{ {select} }} }} }}"
        return await self.query(user, query, id=id)

    async def nodes(self, user, path, select):
        """All of a connection. `path` is the fields that lead to it."""
        *outer, last = path
        body = f"{last}(first: 100, after: $after) {{ nodes {{ {select} }} {_PAGE_INFO} }}"
        for field in reversed(outer):
            body = f"{field} {{ {body} }}"
        nodes, after = [], None
        while True:
            page = await self.query(user, f"query($after: String) {{ {body} }}", after=after)
            while "nodes" not in page:
                (page,) = page.values()
            nodes += page["nodes"]
            if not page["pageInfo"]["hasNextPage"]:
                return nodes
            after = page["pageInfo"]["endCursor"]


_PAGE_INFO = "pageInfo { hasNextPage endCursor }"


def _final(result):
    return None if {"UNAVAILABLE", "RATE_LIMITED"} & set(result.codes) else result


async def create_users(cluster, count, *flags):
    names = [f"User {number}" for number in range(count)]
    made = await cluster.run("user", "create", *names, *flags).records()
    return [Client(None, one["token"], one["id"], one["name"]) for one in made]
