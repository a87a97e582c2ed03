"""Connections that hold memory by sending too little, or by reading nothing."""

import asyncio

from benchmarks.neighbours.stage import Stage, head, scenario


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
