"""Callers who would hold a worker's connections, locks, threads or streams."""

import asyncio
from functools import partial
from uuid import uuid4

import asyncpg

from benchmarks import data, databases
from benchmarks.data import GROUPS, sql_key
from benchmarks.neighbours.stage import Stage, operation, scenario
from benchmarks.sets import places, spaces
from benchmarks.sockets import post
from benchmarks.wire import Wire
from benchmarks.work import SEND_MESSAGE

_SPACE = data.global_id("Space", 0)
_NESTED = """messages(last: 100) { nodes { sender { space {
    messages(last: 100) { nodes { id content senderName createdAt } } } } } }"""


@scenario("distance-searches", places.GUIDES)
async def distance_searches(stage: Stage) -> None:
    """30 searches of 5,000 places in one request, four requests at a time, signed out"""
    await databases.run_sql(stage.url, f"UPDATE places SET guide_id = {sql_key('Guide', '0')}")
    searches = " ".join(
        f"s{n}: places(last: 5, near: {{lat: 37.{n}, lng: 127}}, withinMeters: 900000,"
        " sort: DISTANCE) { totalCount nodes { id } }"
        for n in range(30)
    )
    query = f'{{ guide(id: "{data.global_id("Guide", 0)}") {{ {searches} }} }}'
    await stage.during(partial(stage.ask, None, query), at_once=4, expect={"ok", "UNAVAILABLE"})


@scenario("locked-group", spaces.CHAT)
async def locked_group(stage: Stage) -> None:
    """40 members and an outsider write to a space whose lock is held"""

    async def write(user: int) -> None:
        await stage.ask(data.token(user), SEND_MESSAGE.query, id=_SPACE, content="Hi")

    async def outsider() -> None:
        while True:
            await write(1)
            await asyncio.sleep(0.02)

    async def abuse() -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(outsider())
            for member in range(40):
                group.create_task(write(member * GROUPS))
                await asyncio.sleep(0.005)

    holder = await asyncpg.connect(stage.url)
    try:
        name = str(data.key("Space", 0))
        await holder.execute("SELECT pg_advisory_lock(hashtextextended($1, 0))", name)
        await stage.during(abuse, expect={"FORBIDDEN", "UNAVAILABLE"})
    finally:
        await holder.close()


@scenario("pin-sign-ins")
async def pin_sign_ins(stage: Stage) -> None:
    """300 sign-ins with a PIN under way at all times, from one address"""
    create = """mutation { createTeam(input: {name: "3반", securityMode: NORMAL}) {
        team { code } } }"""
    code = (await stage.server.ask(data.token(0), {"query": create}))["createTeam"]["team"]["code"]
    sign_in = """mutation($code: String!, $name: String!) {
        signInToTeam(input: {code: $code, name: $name, pin: "1234"}) { userErrors { code } } }"""

    async def guess() -> None:
        while True:
            await stage.ask(None, sign_in, code=code, name=uuid4().hex[:12])

    async def abuse() -> None:
        async with asyncio.TaskGroup() as group:
            for _ in range(300):
                group.create_task(guess())
                await asyncio.sleep(0.002)

    await stage.during(abuse, expect={"SIGN_IN_FAILED"})


@scenario("keyed-payload", spaces.CHAT)
async def keyed_payload(stage: Stage) -> None:
    """Keyed mutations whose payload is 100 pages of 100 messages, four at a time"""
    rename = f"""mutation($id: ID!) {{
        updateSpace(input: {{spaceId: $id, name: "New"}}) {{ space {{ {_NESTED} }} }} }}"""

    async def abuse() -> None:
        key = f"Idempotency-Key: {uuid4()}"
        await stage.post(data.token(0), "/graphql", operation(rename, id=_SPACE), key)

    await stage.during(abuse, at_once=4, expect={"ok"})
    reader = await asyncpg.connect(stage.url)
    try:
        most = await reader.fetchval("SELECT max(length(sealed_result)) FROM receipts")
    finally:
        await reader.close()
    stage.rig.at_most("keyed-payload: MB of the largest stored result", most / 1e6, 1.4)


@scenario("heavy-subscriptions", spaces.CHAT)
async def heavy_subscriptions(stage: Stage) -> None:
    """50 subscriptions, each to 100 pages of 100 messages, while five messages a second come"""
    wires = [await Wire.sign_in(stage.server.port, data.token(GROUPS)) for _ in range(50)]
    for number, wire in enumerate(wires):
        wire.start(
            f"""subscription Heavy{number}($id: ID!) {{ spaceEvents(spaceId: $id) {{
                ... on ChatMessagePosted {{ message {{ sender {{ space {{ {_NESTED} }} }} }} }}
            }} }}""",
            id=_SPACE,
        )
    senders = iter(range(0, data.USERS, GROUPS))

    async def abuse() -> None:
        await post(stage.server, next(senders), _SPACE, 0)
        await asyncio.sleep(0.2)
        for wire in wires:
            for _, frame in wire.frames:
                stage.outcomes["RATE_LIMITED" if b"RATE_LIMITED" in frame[:999] else "ok"] += 1
            wire.frames.clear()

    try:
        await stage.during(abuse, expect={"ok", "RATE_LIMITED"})
    finally:
        for wire in wires:
            wire.close()
