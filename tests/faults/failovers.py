"""The faults that leave connections to the wrong server, or to none.

Each is a context manager. Inside it the stores are in order again, and Moim must find that out by
itself. Leaving it only makes ready for the next fault.
"""

import asyncio
from contextlib import asynccontextmanager

from tests.support.processes import until
from tests.support.sentinels import MASTER


class Failovers:
    NAMES = ("promote", "switchover", "sentinel", "silence")

    def __init__(self, world, chance):
        self._world, self._cluster, self._chance = world, world.cluster, chance

    @asynccontextmanager
    async def promote(self):
        pair = self._cluster.postgres
        await pair.primary.stop(crash=True)
        await pair.promote()
        # The address of the server that has only one still leads to the old primary.
        await pair.rebuild_standby()
        await self._require_unready()
        self._cluster.address.target = pair.primary.socket
        yield "killed the primary, promoted its standby and brought it back read-only"

    @asynccontextmanager
    async def switchover(self):
        pair, server = self._cluster.postgres, self._cluster.servers[-1]
        await pair.fence()
        await self._require_unready()
        # As a load balancer would. A fenced primary still answers reads, with rows that grow old.
        server.routed = False
        await pair.promote()
        self._cluster.address.target = pair.primary.socket
        yield "made the primary read-only with its connections open, and promoted its standby"
        server.routed = True
        await pair.rebuild_standby()

    @asynccontextmanager
    async def sentinel(self):
        group = self._cluster.redis
        how = self._chance.choice(["killed", "froze", "replaced"])
        frozen = [group.sentinels[0]] if self._chance.random() < 0.5 else []
        await until(group.ready_to_fail_over)
        old = await group.master()
        for sentinel in frozen:
            sentinel.process.suspend()
        if how == "killed":
            await old.kill()
        elif how == "froze":
            old.process.suspend()
        else:
            await group.sentinels[-1].ask("SENTINEL", "failover", MASTER)
        new = await group.successor_of(old)
        if how == "replaced":  # As a hosting service does it. The connections stay open.
            await old.ask("REPLICAOF", "127.0.0.1", new.port)
        yield f"{how} the Redis master{', with one Sentinel frozen' if frozen else ''}"
        if how != "replaced":
            await old.kill()
            await old.start(f"replicaof 127.0.0.1 {new.port}")
        for sentinel in frozen:
            sentinel.process.resume()

    @asynccontextmanager
    async def silence(self):
        cluster, seconds = self._cluster, self._chance.choice([0, 3])
        # One transaction has just taken the chat's lock, and Postgres will never hear its end.
        cluster.address.silence_after = b"advisory_xact_lock"
        post = asyncio.create_task(self._world.chat.post(cluster.servers[-1]))
        await self._world.comes_true(lambda: not cluster.address.silence_after, 1)
        for relay in cluster.relays:
            relay.silence()
            relay.mode = "silent"
        await asyncio.sleep(seconds)
        for relay in cluster.relays:
            relay.mode = "up"
        yield f"silenced the connections to Postgres and Redis, and new ones for {seconds} s"
        for relay in cluster.relays:
            relay.drop_silent()
        await post

    async def _require_unready(self):
        server = self._cluster.servers[-1]
        if endpoint := server.endpoint:

            async def unready():
                return not server.endpoint or (await endpoint.http.get("/readyz")).is_error

            told = await self._world.comes_true(unready, 10)
            self._world.findings.require("outages", told, "a server was ready on a read-only host")
