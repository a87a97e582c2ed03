"""Small tools for the tests of spaces."""

import asyncio
from collections import Counter
from datetime import datetime, timedelta

from tests.support.sockets import PATIENCE


async def race(attempts):
    """How many of the mutations, all sent at once, had each outcome."""
    return Counter(result.outcome for result in await asyncio.gather(*attempts))


def problems(result):
    """Each user error as (code, the path below `input`)."""
    assert "errors" not in result, result
    return [(e["code"], ".".join((e["field"] or [])[1:])) for e in result.value["userErrors"]]


def is_in(moim, moment, **amount):
    """Whether an RFC 3339 time is exactly that far ahead of the clock."""
    return datetime.fromisoformat(moment) == moim.clock.now() + timedelta(**amount)


async def node(client, id, select):
    kind = id.partition("_")[0]
    query = f"query($id: ID!) {{ node(id: $id) {{ ... on {kind} {{ {select} }} }} }}"
    return await client.send(query, {"id": id})


async def events_before(stream, message_id):
    """All that a stream gives up to a marker message, which shows that nothing else is coming."""
    events = []
    while ((event := await stream.next()).get("message") or {}).get("id") != message_id:
        events.append(event)
    return events


async def until_present(room, count):
    """A seat is given up just after its socket closes, so this has to poll."""
    async with asyncio.timeout(PATIENCE):
        while (await room.read(room.owner, "presentCount"))["presentCount"] != count:
            await asyncio.sleep(0.01)


async def set_plan(moim, client, tier):
    admin = await moim.user("Admin", role="SUPER_ADMIN")
    await admin.do("grantPlan", userId=client.id, tier=tier, reason="A school")
