import asyncio
from uuid import uuid4

import orjson
import pytest

from core.ids import key_of
from datasources.accounts.tables import USERS, User
from datasources.database import Outage
from datasources.reads import Reads
from datasources.table import Table
from gateway.operations.engine import Engine
from gateway.operations.request import Caller, read_request
from gateway.policy.startup import load_api
from permissions.viewer import token_digest
from resolvers.context import Client
from tests.support.places import Circle


async def test_callers_that_ask_together_share_a_statement(moim):
    users = [await moim.user(f"User {n}") for n in range(3)]
    keys = [key_of("User", user.id) for user in users] * 2 + [uuid4()]
    before = moim.database.statements
    found = await asyncio.gather(*[USERS.by_id(moim.database, [key]) for key in keys])
    assert moim.database.statements == before + 1
    assert [row and row.display_name for (row,) in found] == [u.name for u in users] * 2 + [None]


async def test_requests_that_share_a_statement_keep_their_own_rights(room):
    async def codes(client):
        return (await room.look(client, "members { totalCount }")).codes

    clients = [room.owner, await room.moim.user(), room.participant, await room.moim.user()] * 5
    alone = [await codes(client) for client in clients]
    assert alone[0] == [] != alone[1]
    assert await asyncio.gather(*map(codes, clients)) == alone


async def test_a_large_batch_is_not_run_with_the_plan_of_a_small_table(moim):
    find = "SELECT count(*) FROM grown g, LATERAL (SELECT FROM grown WHERE n = g.n LIMIT 1) one"
    find += " WHERE g.n = ANY($1)"
    async with moim.database.transaction() as db:
        await db.fetch("CREATE TEMP TABLE grown (n int PRIMARY KEY) ON COMMIT DROP")
        await db.fetch("INSERT INTO grown VALUES (0)")
        await db.fetch("ANALYZE grown")
        await db.fetch(find, [0])
        await db.fetch("INSERT INTO grown SELECT generate_series(1, 2000)")
        assert (await db.fetch(find, list(range(2001))))[0][0] == 2001
        scans = await db.fetch("SELECT pg_stat_get_xact_numscans('grown'::regclass)")
    assert scans[0][0] < 10


async def two_keys(moim):
    return [key_of("User", (await moim.user(name)).id) for name in "AB"]


async def test_a_batch_keeps_the_order_and_the_repeats_of_its_keys(moim):
    low, high = sorted(await two_keys(moim))
    for keys in ([high, low, high], [low, high, low]):
        assert [row.id for row in await USERS.by_id(moim.database, keys)] == keys


async def test_a_caller_that_gives_up_takes_no_other_with_it(moim):
    key, _ = await two_keys(moim)
    for turns in range(1, 8):  # From before the statement starts to while it runs.
        gone, stays = (asyncio.create_task(USERS.by_id(moim.database, [key])) for _ in range(2))
        for _ in range(turns):
            await asyncio.sleep(0)
        gone.cancel()
        assert (await stays)[0].id == key


async def test_a_late_caller_does_not_join_a_statement_that_has_started(moim):
    key, _ = await two_keys(moim)
    read, written = asyncio.Event(), asyncio.Event()

    async def slow(db, keys):
        rows = await USERS.select(db, "t.id = ANY($1)", keys)
        read.set()
        await written.wait()
        return rows

    early = asyncio.create_task(moim.database.look_up(slow, key))
    await read.wait()
    await moim.database.fetch("UPDATE users SET display_name = 'New' WHERE id = $1", key)
    late = asyncio.create_task(moim.database.look_up(slow, key))
    await asyncio.sleep(0)
    written.set()
    assert [(await one).display_name for one in (early, late)] == ["A", "New"]


async def test_a_failed_batch_fails_each_of_its_callers_and_no_later_one(moim):
    failures = []

    async def doubled(db, keys):
        if failures:
            raise failures.pop()
        return [key * 2 for key in keys]

    reads = Reads(moim.database, moim.clock)
    for ask in (moim.database.look_up, reads.one):
        failures.append(outage := Outage(OSError()))
        with reads.joining():
            async with asyncio.timeout(10):
                found = await asyncio.gather(
                    ask(doubled, 1), ask(doubled, 2), return_exceptions=True
                )
            assert found == [outage, outage]
            assert await ask(doubled, 1) == 2


async def test_a_condition_with_or_reaches_no_further_than_its_keys(moim):
    first, second = await two_keys(moim)
    either = "t.display_name = 'A' OR t.display_name = 'B'"
    (rows,) = await USERS.lists_by("id", either)(moim.database, [first])
    assert [row.id for row in rows] == [first]
    assert (await Table(User, where=either).by_id(moim.database, [second]))[0].id == second


async def test_a_transaction_with_a_cancelled_statement_does_not_seem_to_commit(moim):
    """Postgres has undone it by then, and would answer COMMIT without an error."""

    async def write_and_give_up():
        async with moim.database.transaction() as db:
            await db.fetch("SELECT 1")
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(db.fetch("SELECT pg_sleep(5)"), 0.05)

    with pytest.raises(Outage):
        await write_and_give_up()


async def test_small_compiled_reads_share_a_statement_and_keep_their_own_viewers(start):
    moim = await start(executor="breadth-first")
    circle = await Circle.with_people(moim)
    reviews = [
        await circle.review(circle.member, await circle.place(f"{n}"), body=f"{n}")
        for n in range(3)
    ]
    outsider = await moim.user()
    query = "query($id: ID!) { node(id: $id) { ... on Review { text: body author { nickname } } } }"
    asks = [(who, one) for who in (circle.member, outsider, circle.owner) for one in reviews]
    asks.append((circle.member, f"Review_{'0' * 32}"))
    alone = [await who.send(query, {"id": one}) for who, one in asks]
    assert [one.value["text"] for one in alone[:3]] == ["0", "1", "2"]
    assert [one.codes for one in (alone[3], alone[-1])] == [["FORBIDDEN"], ["NOT_FOUND"]]

    # Requests that are admitted together reach their statement in the same turn.
    engine = Engine(load_api(moim.services.areas), moim.services)

    async def run(who, one):
        request = read_request({"query": query, "variables": {"id": one}}, None)
        prepared = await engine.prepare(request, Caller(token_digest(who.token), Client()))
        return orjson.loads(orjson.dumps(await engine.run(*prepared)))

    await run(*asks[0])
    before = moim.database.statements
    assert await asyncio.gather(*(run(*ask) for ask in asks)) == alone
    assert moim.database.statements - before == 3  # The tokens, the text, and the denied records.
