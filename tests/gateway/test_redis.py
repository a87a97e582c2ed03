"""The connections that scripts run on."""

import asyncio

from datasources.redis import Store

ECHO = "return ARGV[1]"


async def test_more_callers_than_connections_each_get_their_own_reply(servers):
    async with Store.open(servers.redis_url, "test:") as store:
        for _ in range(2):
            replies = await asyncio.gather(*[store.run(ECHO, "key", n) for n in range(100)])
            assert replies == [str(n) for n in range(100)]
        assert await store.client.ping()


async def test_a_cancelled_command_leaves_no_reply_for_the_next(servers):
    async with Store.open(servers.redis_url, "test:") as store:
        for turns in range(8):
            assert await store.run(ECHO, "key", "mine") == "mine"
            gone = asyncio.create_task(store.run(ECHO, "key", "another's"))
            for _ in range(turns):
                await asyncio.sleep(0)
            gone.cancel()
            await asyncio.wait([gone])


async def test_a_restart_costs_no_command(relay):
    async with Store.open(relay.url, "test:") as store:
        await asyncio.gather(*[store.run(ECHO, "key", n) for n in range(4)])
        relay.switch("up")  # It drops every connection.
        unknown = f"{ECHO} -- {relay.url}"
        replies = await asyncio.gather(*[store.run(unknown, "key", n) for n in range(4)])
        assert replies == ["0", "1", "2", "3"]
