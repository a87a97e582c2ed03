"""Three servers and a job runner, on a replicated Postgres and Valkey of their own."""

import asyncio
import os
import secrets
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial
from multiprocessing import forkserver

import psutil

from tests.faults.breakages import Broken
from tests.support.database import execute
from tests.support.processes import Command, kill, until
from tests.support.relay import redis_relay
from tests.support.sentinels import sentinel_group
from tests.support.standbys import postgres_pair

POOL_SIZE = 10
MOST_PENDING = 40


class Process:
    """One `moim` command, through all its restarts."""

    def __init__(self, name, run):
        self.name = name
        self.lives = []
        self._run = run

    @property
    def command(self):
        return self.lives[-1]

    @property
    def system(self):
        return psutil.Process(self.command.process.pid)

    async def start(self):
        self.lives.append(self._run())

    async def kill(self):
        kill(self.command.family())
        await self.command.status()


class Server(Process):
    endpoint = None
    """None while it is down: its port may be someone else's by then."""
    routed = True
    """False while a load balancer would send it no clients."""

    def __init__(self, number, run):
        super().__init__(f"server {number}", run)
        self.number = number

    async def start(self):
        await super().start()
        self.endpoint = await self.command.endpoint()

    async def kill(self):
        self.endpoint = None
        await super().kill()


class JobRunner(Process):
    """Has a role of its own in Postgres, which shows when it has got past its start."""

    def __init__(self, run, pair):
        super().__init__("the job runner", partial(run, "jobs"))
        self._pair = pair

    async def start(self):
        value = self._pair.primary.value
        began = await value("SELECT now()")
        await super().start()
        pool = "usename = 'jobs' AND application_name = 'moim' AND backend_start > $1"
        await until(lambda: value(f"SELECT count(*) FROM pg_stat_activity WHERE {pool}", began))


class Cluster:
    def __init__(self, folder, stack, stores, settings, breakages):
        self.folder = folder
        self.postgres, self.redis = stores
        self.metrics_token = secrets.token_hex(16)
        self.servers = []
        self.relays = []
        self.jobs = None
        self.address = None
        """The relay that is the last server's one address for Postgres, as a host name would be."""
        self._stack = stack
        self._breakages = breakages
        self._settings = settings | {
            "database_url": self.postgres.url,
            "redis_url": self.redis.url,
            "metrics_token": self.metrics_token,
            "pool_size": POOL_SIZE,
            # Low enough for a bounded load to reach.
            "max_pending_requests": MOST_PENDING,
            "stream_buffer_bytes": 256 * 1024,
            "study_session_cards": 500,
        }

    @property
    def processes(self):
        return [*self.servers, self.jobs] if self.jobs else []

    def run(self, *arguments, **settings):
        env = {name: value for name, value in os.environ.items() if not name.startswith("MOIM_")}
        env |= {f"MOIM_{k.upper()}": str(v) for k, v in (self._settings | settings).items()}
        start = partial(Broken, self._breakages, list(map(str, arguments)), env, self.folder)
        return Command(self._stack, start)

    async def start(self):
        await execute(self.postgres.primary.url, "CREATE ROLE jobs SUPERUSER LOGIN")
        # A stopped store refuses the first server. The others are let in, and then dropped.
        self.address = await self._relay(self.postgres.primary.socket)
        both = ",".join([(await self._relay(node.socket)).address for node in self.postgres.nodes])
        redis = await self._relay(self._redis_port)
        one_redis = f"redis://:{self.redis.password}@{redis.address}"
        database = "postgresql://{}@{}/postgres?sslmode=disable".format
        routes = [
            {},
            {"database_url": database("moim", both), "redis_url": one_redis},
            {"database_url": database("moim", self.address.address)},
        ]
        for number, urls in enumerate(routes, 1):
            serve = partial(self.run, "serve", "--port", 0, "--no-jobs", **urls)
            self.servers.append(Server(number, serve))
        urls = {"database_url": database("jobs", both), "redis_url": one_redis}
        self.jobs = JobRunner(partial(self.run, **urls), self.postgres)
        # Together, on an empty database. A second migration would fail, and end its process.
        await asyncio.gather(*(process.start() for process in self.processes))

    async def stop(self):
        """Before the relays do, which need the event loop to carry the last words."""
        running = [process.command for process in self.processes if process.lives]
        for command in running:
            command.process.terminate()
        for command in running:
            await command.status()

    async def _relay(self, target):
        self.relays.append(await self._stack.enter_async_context(redis_relay(target)))
        return self.relays[-1]

    async def _redis_port(self):
        return (await self.redis.master()).port


@asynccontextmanager
async def running_cluster(folder, settings, breakages):
    async with AsyncExitStack() as stack:
        forkserver.ensure_running()  # It does its imports while the stores start.
        folder.chmod(0o711)
        stores = [
            await stack.enter_async_context(one(folder)) for one in (postgres_pair, sentinel_group)
        ]
        cluster = Cluster(folder, stack, stores, settings, breakages)
        try:
            await cluster.start()
            yield cluster
        finally:
            await cluster.stop()
