"""Makes a count of statements repeatable.

Branches of a query share a statement when they ask for the same relation in the same turn of the
loop, which in real life depends on how fast Postgres answers each.
"""

import asyncio
from contextlib import contextmanager

_TURNS_TO_SETTLE = 30


@contextmanager
def lockstep(database):
    """Statements that are in flight together get their answers together, in the order asked."""
    fetch, flying, landing = database.fetch, [], set()

    async def land():
        settled = 0
        while settled < len(flying):
            settled = len(flying)
            await asyncio.wait([statement for statement, _ in flying])
            for _ in range(_TURNS_TO_SETTLE):
                await asyncio.sleep(0)
        for _, landed in flying:
            landed.set()
        flying.clear()

    async def held(*args, **keywords):
        statement, landed = asyncio.create_task(fetch(*args, **keywords)), asyncio.Event()
        if not flying:
            landing.add(asyncio.create_task(land()))
        flying.append((statement, landed))
        await landed.wait()
        return statement.result()

    database.fetch = held
    try:
        yield
    finally:
        database.fetch = fetch
