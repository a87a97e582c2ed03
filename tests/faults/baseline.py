"""What the processes still hold once the clients have left."""

import re

from redis.asyncio import Redis

from tests.faults.cluster import POOL_SIZE

# Python keeps the pages of its busiest moment, and caches fill.
_SPARE_MEGABYTES = 25
_IDLE_GAUGES = (
    "moim_sockets",
    "moim_subscriptions",
    "moim_pending_requests",
    "moim_pool_waiting",
    'moim_pool_connections{state="busy"}',
)
_BACKENDS = """
SELECT state FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()
"""


def megabytes(cluster):
    """Of the largest server."""
    return max(server.system.memory_info().rss for server in cluster.servers) / 1e6


def check_memory(world, baseline):
    now = megabytes(world.cluster)
    growth = f"The largest server went from {baseline:.0f} MB to {now:.0f} MB."
    print(growth)
    world.findings.require("memory", now < baseline + _SPARE_MEGABYTES, growth)


async def check_connections(world):
    held = {}

    async def released():
        held.update(await _held(world))
        return not any(held.values())

    # A killed worker's gauges count for 15 seconds more, and its seats for 20.
    await world.comes_true(released, seconds=40)
    for what, amount in held.items():
        world.findings.require("connections", not amount, f"{what}: {amount:g}, not 0")


async def _held(world):
    """Each of these is 0 on an idle cluster."""
    cluster, held = world.cluster, {}
    for server in cluster.servers:
        port = server.endpoint.http.base_url.port
        lines = [
            c for c in server.system.net_connections("tcp") if c.laddr.port == port and c.raddr
        ]
        held[f"clients of {server.name}"] = len(lines)

    once = {"connection": "close"}
    http, token = cluster.servers[0].endpoint.http, f"Bearer {cluster.metrics_token}"
    metrics = (await http.get("/metrics", headers=once | {"authorization": token})).text
    for gauge in _IDLE_GAUGES:
        held[gauge] = float(re.search(rf"^{re.escape(gauge)} (\S+)$", metrics, re.M)[1])
    owner = world.chat.owner.at(cluster.servers[0].endpoint)
    query = f'{{ space(id: "{world.chat.id}") {{ presentCount }} }}'
    held["members present"] = (await owner.send(query, headers=once)).value["presentCount"]

    states = [state for (state,) in await world.fetch(_BACKENDS)]
    held["Postgres connections in use"] = sum(state != "idle" for state in states)
    most = (POOL_SIZE + 1) * len(cluster.processes)  # Lockouts and the queue have their own.
    held["Postgres connections beyond the pools"] = max(0, len(states) - most)
    async with Redis.from_url((await cluster.redis.master()).url) as redis:
        channels = await redis.pubsub_channels("moim:*")
        listening = sum(count for _, count in await redis.pubsub_numsub(*channels))
    held["Redis subscriptions beyond one a server"] = listening - len(cluster.servers)
    return held
