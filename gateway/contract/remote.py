"""A running server, asked over HTTP as any client would."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from typing import Any

import httpx2
import orjson

from core.errors import SetupError

DENIALS = {"UNAUTHENTICATED", "FORBIDDEN", "NOT_FOUND", "MEMBERSHIP_REQUIRED"}
_SECONDS = 60

Result = dict[str, Any]


def code_of(error: Mapping[str, Any]) -> str:
    return str((error.get("extensions") or {}).get("code"))


class Remote:
    def __init__(self, http: httpx2.AsyncClient, base: str) -> None:
        self._http = http
        self._base = base

    @classmethod
    @asynccontextmanager
    async def open(cls, url: str) -> AsyncIterator["Remote"]:
        """`url` may end with `/graphql`, or be the link that a demo printed."""
        url = url.partition("#")[0]
        if not url.startswith(("http://", "https://")):
            raise SetupError(f"{url} must begin with http:// or https://")
        secure = url.startswith("https:")  # Else a proxy would see the tokens in the clear.
        try:
            async with httpx2.AsyncClient(timeout=_SECONDS, trust_env=secure) as http:
                yield cls(http, url.rstrip("/").removesuffix("/graphql"))
        except (httpx2.HTTPError, httpx2.InvalidURL) as error:
            raise SetupError(f"cannot reach {url}: {error or 'it timed out'}") from error

    async def sdl(self) -> str:
        response = await self._http.get(f"{self._base}/schema.graphql")
        if response.status_code != 200:
            raise SetupError(f"{response.url} answered {response.status_code}; is this a Moim?")
        return response.text

    async def ask(self, token: str | None, query: str, variables: Mapping[str, Any]) -> Result:
        request = self._request(token, query, variables, "application/json")
        return self._result((await self._http.send(request)).content)

    async def first_result(
        self, token: str | None, query: str, variables: Mapping[str, Any]
    ) -> Result:
        """Of a live query."""
        async with self.subscribe(token, query, variables) as results:
            async for result in results:
                if result:
                    return result
        raise SetupError(f"{self._base}/graphql ended a live query without a result")

    @asynccontextmanager
    async def subscribe(
        self, token: str | None, query: str, variables: Mapping[str, Any]
    ) -> AsyncIterator[AsyncIterator[Result]]:
        """The stream's results. An empty one is a heartbeat, and comes first if it has opened."""
        request = self._request(token, query, variables, "text/event-stream")
        response = await self._http.send(request, stream=True)

        async def results() -> AsyncIterator[Result]:
            async for line in response.aiter_lines():
                if line.startswith(":"):
                    yield {}
                elif line.startswith(("data: {", "{")):  # A refused request may be plain JSON.
                    yield self._result(line.removeprefix("data:"))

        try:
            yield results()
        finally:
            await response.aclose()

    def _request(
        self, token: str | None, query: str, variables: Mapping[str, Any], accept: str
    ) -> httpx2.Request:
        headers = {"accept": accept} | ({"authorization": f"Bearer {token}"} if token else {})
        body = {"query": query, "variables": variables}
        return self._http.build_request("POST", f"{self._base}/graphql", json=body, headers=headers)

    def _result(self, body: str | bytes) -> Result:
        try:
            result = orjson.loads(body)
        except ValueError:
            result = None
        if not isinstance(result, dict) or not {"data", "errors"} & result.keys():
            raise SetupError(f"{self._base}/graphql did not answer in GraphQL; is this a Moim?")
        return result
