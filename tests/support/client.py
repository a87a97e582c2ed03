"""Talks to a server over HTTP, as a frontend would."""

from pathlib import Path

import httpx2

from tests.support.sockets import LegacySocket, Socket

OPERATIONS = Path(__file__).parents[1] / "operations"


class Endpoint:
    """A server's address. `stack` closes the connections made to it."""

    def __init__(self, url, stack):
        self.url = url
        self.stack = stack
        self.http = httpx2.AsyncClient(base_url=url, timeout=30, trust_env=False, verify=False)
        stack.push_async_callback(self.http.aclose)
        self.visitor = self.client(None)

    def client(self, token, **known):
        return Client(self, token, **known)


class Result(dict):
    """A response body."""

    @property
    def codes(self):
        return [error["extensions"]["code"] for error in self.get("errors", [])]

    @property
    def denied(self):
        """The code at each failed path, as in `{"space.messages": "FORBIDDEN"}`."""
        errors = self.get("errors", [])
        return {".".join(map(str, e.get("path", []))): e["extensions"]["code"] for e in errors}

    @property
    def value(self):
        """The only root field's value."""
        (value,) = self["data"].values()
        return value

    @property
    def outcome(self):
        """For one mutation: "OK", or the code of its first error or user error."""
        return (self.codes or [e["code"] for e in self.value["userErrors"]] or ["OK"])[0]


class Client:
    def __init__(self, endpoint, token, id=None, name=None):
        self.endpoint = endpoint
        self.token = token
        self.id = id
        self.name = name

    @property
    def headers(self):
        return {"authorization": f"Bearer {self.token}"} if self.token else {}

    def at(self, endpoint):
        """The same person, talking to another server."""
        return Client(endpoint, self.token, self.id, self.name)

    async def send(self, query, variables=None, *, operation=None, key=None, headers=None):
        body = {"query": query, "variables": variables, "operationName": operation}
        headers = self.headers | ({"idempotency-key": key} if key else {}) | (headers or {})
        response = await self.endpoint.http.post("/graphql", json=body, headers=headers)
        return Result(response.json())

    async def query(self, query, /, **variables):
        """The only root field's value. Fails on any error."""
        result = await self.send(query, variables)
        assert "errors" not in result, result
        return result.value

    async def attempt(self, mutation, select="", /, key=None, **input):
        """Sends `mutation(input: ...) { select userErrors }`, and gives the whole response."""
        body = f"{{ {select} userErrors {{ code field message }} }}"
        if not input:
            return await self.send(f"mutation {{ {mutation} {body} }}", key=key)
        kind = f"{mutation[0].upper()}{mutation[1:]}Input"
        query = f"mutation($input: {kind}!) {{ {mutation}(input: $input) {body} }}"
        return await self.send(query, {"input": input}, key=key)

    async def do(self, mutation, select="", /, **input):
        """The payload of a mutation that must work."""
        result = await self.attempt(mutation, select, **input)
        assert result.outcome == "OK", result
        return result.value

    async def run(self, area, operation, /, **variables):
        """Sends a named operation from `tests/operations/AREA.graphql`."""
        document = (OPERATIONS / f"{area}.graphql").read_text()
        return await self.send(document, variables, operation=operation)

    async def socket(self, legacy=False, **options):
        """An acknowledged connection."""
        socket = await (LegacySocket if legacy else Socket).open(self.endpoint, **options)
        await socket.send({"type": "connection_init", "payload": self.headers})
        assert await socket.receive() == {"type": "connection_ack"}
        return socket

    async def subscribe(self, query, /, **variables):
        """A subscription on a socket of its own. It is open, or refused, when this returns."""
        return await (await self.socket()).subscribe(query, variables)
