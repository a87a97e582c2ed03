"""A Valkey master, its replica and three Sentinels, on loopback."""

import asyncio
import random
import secrets
import socket
from contextlib import asynccontextmanager, suppress

import psutil
from redis import RedisError
from redis.asyncio import Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from datasources.embedded import valkey
from datasources.embedded.process import Child
from tests.support.processes import kill, until

MASTER = "moim"


def _free_port():
    """Below those that the system hands out, so that it is still free after a restart."""
    while True:
        port = random.SystemRandom().randrange(10_000, 30_000)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


class Valkey:
    def __init__(self, folder, password):
        self.port = _free_port()
        self.url = f"redis://:{password}@127.0.0.1:{self.port}"
        self._folder = folder / f"valkey-{self.port}"
        self._folder.mkdir()
        self._password = password
        self._child = None

    @property
    def process(self):
        return psutil.Process(self._child.pid)

    async def start(self, *lines, sentinel=False):
        """Empty, whatever it held before."""
        own = [f"port {self.port}", "bind 127.0.0.1", f"requirepass {self._password}"]
        if not sentinel:
            own += [f"masterauth {self._password}", 'save ""', "repl-diskless-sync-delay 0"]
        (self._folder / "conf").write_text("\n".join([*own, "locale-collate C", *lines, ""]))
        (self._folder / "dump.rdb").unlink(missing_ok=True)
        log = self._folder / "log"
        with log.open("wb") as output:
            command = [valkey._program(), "conf", *(["--sentinel"] if sentinel else [])]
            self._child = Child(command, cwd=self._folder, stdout=output, stderr=output)
        ready = "+monitor" if sentinel else "Ready to accept"
        await until(lambda: ready in log.read_text() or not self._child.running)
        assert self._child.running, log.read_text()

    async def kill(self):
        if self._child and self._child.running:
            kill([self.process])
            await asyncio.to_thread(self._child.stop)

    async def ask(self, *words):
        options = {"decode_responses": True, "protocol": 2, "retry": Retry(NoBackoff(), 0)}
        async with Redis.from_url(self.url, **options) as client:
            return await client.execute_command(*words)


class SentinelGroup:
    def __init__(self, folder):
        self.password = secrets.token_hex(8)
        self.nodes = [Valkey(folder, self.password) for _ in range(2)]
        self.sentinels = [Valkey(folder, self.password) for _ in range(3)]

    @property
    def url(self):
        hosts = ",".join(f"127.0.0.1:{one.port}" for one in self.sentinels)
        return (
            f"redis+sentinel://:{self.password}@{hosts}/{MASTER}?sentinel_password={self.password}"
        )

    async def master(self):
        """As the last Sentinel has it, which no fault stops."""
        _, port = await self.sentinels[-1].ask("SENTINEL", "get-master-addr-by-name", MASTER)
        return next(node for node in self.nodes if node.port == int(port))

    async def start_nodes(self, master):
        await master.start()
        (replica,) = set(self.nodes) - {master}
        await replica.start(f"replicaof 127.0.0.1 {master.port}")
        await until(lambda: self._follows(replica))

    async def start_sentinels(self):
        for sentinel in self.sentinels:
            await sentinel.start(
                f"sentinel monitor {MASTER} 127.0.0.1 {self.nodes[0].port} 2",
                f"sentinel auth-pass {MASTER} {self.password}",
                f"sentinel down-after-milliseconds {MASTER} 1500",
                f"sentinel failover-timeout {MASTER} 2000",
                sentinel=True,
            )

    async def ready_to_fail_over(self):
        """Whether each Sentinel knows the others, and a replica that it could promote."""
        with suppress(RedisError):
            (replica,) = set(self.nodes) - {await self.master()}
            for sentinel in self.sentinels:
                master = _fields(await sentinel.ask("SENTINEL", "master", MASTER))
                replicas = map(_fields, await sentinel.ask("SENTINEL", "replicas", MASTER))
                seen = [(int(one["port"]), one["flags"], one["role-reported"]) for one in replicas]
                state = (master["flags"], master["num-other-sentinels"], seen)
                if state != ("master", "2", [(replica.port, "slave", "slave")]):
                    return False
            return await self._follows(replica)

    async def successor_of(self, old):
        async def other():
            master = await self.master()
            return master is not old and master

        return await until(other)

    async def _follows(self, replica):
        with suppress(RedisError):
            return (await replica.ask("ROLE"))[3:4] == ["connected"]


def _fields(flat):
    return dict(zip(flat[::2], flat[1::2], strict=True))


@asynccontextmanager
async def sentinel_group(folder):
    group = SentinelGroup(folder)
    try:
        await group.start_nodes(group.nodes[0])
        await group.start_sentinels()
        yield group
    finally:
        for server in (*group.sentinels, *group.nodes):
            await server.kill()
