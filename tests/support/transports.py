"""One operation over each transport, with the same kind of answer from all."""

import asyncio
import json

from tests.support.client import Result
from tests.support.sockets import PATIENCE

TRANSPORTS = ("post", "get", "sse", "socket", "legacy-socket")
SSE = {"accept": "text/event-stream"}


async def send_over(transport, client, query, variables=None, **more):
    body = {"query": query, "variables": variables, **more}
    http = client.endpoint.http
    if transport.endswith("socket"):
        return await ask(await client.socket(legacy=transport != "socket"), **body)
    if transport == "get":
        params = {k: v if isinstance(v, str) else json.dumps(v) for k, v in body.items()}
        return Result((await http.get("/graphql", params=params, headers=client.headers)).json())
    headers = client.headers | (SSE if transport == "sse" else {})
    response = await http.post("/graphql", json=body, headers=headers)
    if transport == "post":
        return Result(response.json())
    (first, result), (last, _) = [event async for event in sse_events(response)]
    assert (first, last) == ("next", "complete")
    return Result(result)


async def ask(socket, query, variables=None, **more):
    stream = await socket.subscribe(query, variables, **more)
    frame = await stream.frame()
    if frame["type"] == "error":
        return Result(errors=frame["payload"])
    assert (await stream.frame())["type"] == "complete"
    return Result(frame["payload"])


async def sse_events(response):
    """Each event's name and parsed data."""
    assert response.headers["content-type"].startswith("text/event-stream")
    name = None
    async for line in response.aiter_lines():
        field, _, value = line.partition(":")
        if field == "event":
            name = value.strip()
        elif field == "data":
            yield name, json.loads(value.strip() or "null")


async def until(condition):
    """Polls an async function until it gives something true."""
    async with asyncio.timeout(PATIENCE):
        while not (found := await condition()):
            await asyncio.sleep(0.02)
    return found
