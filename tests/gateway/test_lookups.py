import asyncio
from uuid import uuid4

from core.ids import key_of
from datasources.accounts.tables import USERS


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
