"""Connections that hold memory by sending too little, or by reading nothing."""

import asyncio
from itertools import cycle

import orjson

from benchmarks import data
from benchmarks.neighbours.stage import Stage, head, operation, scenario


@scenario("half-requests")
async def half_requests(stage: Stage) -> None:
    """300 bodies that lack their last byte, and 300 heads that never end"""
    body = head(None, "/graphql", 2**20) + bytes(2**20 - 1)
    start = b"POST /graphql HTTP/1.1\r\nCookie: " + b"a" * 60_000

    async def abuse() -> None:
        for _ in range(300):
            await stage.open(body)
            await stage.open(start)
            await asyncio.sleep(0.005)
        await asyncio.Event().wait()

    await stage.during(abuse, expect=())
    await stage.require_dropped("buffered")


@scenario("unread-answers")
async def unread_answers(stage: Stage) -> None:
    """Ten users ask for megabytes again and again, and read nothing"""
    texts = " ".join(f"a{n}: description" for n in range(20))
    body = operation(f"{{ __schema {{ types {{ fields {{ {texts} }} }} }} }}")
    users = cycle(range(10))
    await stage.server.ask(data.token(0), orjson.loads(body))

    async def abuse() -> None:
        await stage.open(head(data.token(next(users)), "/graphql", len(body)) + body)
        await asyncio.sleep(0.02)

    await stage.during(abuse, expect=())
    await stage.require_dropped("unsent")


@scenario("small-pieces")
async def small_pieces(stage: Stage) -> None:
    """Bodies in chunks of one byte, pipelined requests, and socket frames of no bytes"""
    chunked = b"POST /graphql HTTP/1.1\r\nContent-Type: application/json\r\n"
    chunked += b"Transfer-Encoding: chunked\r\n\r\n" + b"1\r\n \r\n" * 200_000
    upgrade = (
        b"GET /graphql HTTP/1.1\r\nHost: moim\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
        b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n"
        b"Sec-WebSocket-Protocol: graphql-transport-ws\r\n\r\n"
    )

    async def abuse() -> None:
        await stage.open(chunked)
        await stage.open(b"GET /none HTTP/1.1\r\n\r\n" * 50_000)
        reader, writer = await stage.open(upgrade)
        await reader.readuntil(b"\r\n\r\n")
        writer.write(b"\x89\x80\0\0\0\0" * 200_000)
        await asyncio.sleep(0.5)

    await stage.during(abuse, expect=())
