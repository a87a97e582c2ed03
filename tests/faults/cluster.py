"""Three servers and a job runner, on a Postgres and a Valkey of their own."""

import asyncio
import os
import secrets
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial

import psutil

from datasources.connections import connect
from datasources.embedded import postgres, valkey
from tests.faults.breakages import Broken
from tests.support.database import execute
from tests.support.processes import Command, kill, until
from tests.support.relay import redis_relay

POOL_SIZE = 10
MOST_PENDING = 40


class Store:
    def __init__(self, kind, folder):
        self.url = kind.url(folder)
        self._start = partial(kind.start, folder)
        self._child = None

    async def start(self):
        self._child = await asyncio.to_thread(self._start)

    async def stop(self, *, crash=False):
        if crash:
            main = psutil.Process(self._child.pid)
            main.suspend()
            kill([main, *main.children()])
        await asyncio.to_thread(self._child.stop)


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

    async def start(self):
        await super().start()
        self.endpoint = await self.command.endpoint()

    async def kill(self):
        self.endpoint = None
        await super().kill()


class JobRunner(Process):
    """Has a role of its own in Postgres, which shows when it has got past its start."""

    def __init__(self, run, url):
        own = url.replace("//moim@", "//jobs@")
        super().__init__("the job runner", partial(run, "jobs", database_url=own))
        self._url = url

    async def start(self):
        sql = "SELECT FROM pg_stat_activity WHERE usename = 'jobs' AND application_name = 'moim'"
        connection = await connect(self._url)
        try:
            ((began,),) = await connection.fetch("SELECT now()")
            await super().start()
            await until(lambda: connection.fetch(f"{sql} AND backend_start > $1", began))
        finally:
            await connection.close()


class Cluster:
    def __init__(self, folder, stack, settings, breakages):
        self.folder = folder
        self.postgres, self.redis = Store(postgres, folder), Store(valkey, folder)
        self.metrics_token = secrets.token_hex(16)
        self.servers = []
        self.relays = []
        self.jobs = JobRunner(self.run, self.postgres.url)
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
        return [*self.servers, self.jobs]

    def run(self, *arguments, **settings):
        env = {name: value for name, value in os.environ.items() if not name.startswith("MOIM_")}
        env |= {f"MOIM_{k.upper()}": str(v) for k, v in (self._settings | settings).items()}
        start = partial(Broken, self._breakages, list(map(str, arguments)), env, self.folder)
        return Command(self._stack, start)

    async def start(self):
        for store in (self.postgres, self.redis):
            await store.start()
            self._stack.push_async_callback(store.stop)
        await execute(self.postgres.url, "CREATE ROLE jobs SUPERUSER LOGIN")
        # A stopped store refuses the first server. The others are let in, and then dropped.
        routes = [{}, await self._relayed(), await self._relayed()]
        for number, urls in enumerate(routes, 1):
            serve = partial(self.run, "serve", "--port", 0, "--no-jobs", **urls)
            self.servers.append(Server(f"server {number}", serve))
        # Together, on an empty database. A second migration would fail, and end its process.
        await asyncio.gather(*(process.start() for process in self.processes))

    async def stop(self):
        """Before the relays do, which need the event loop to carry the last words."""
        running = [process.command for process in self.processes if process.lives]
        for command in running:
            command.process.terminate()
        for command in running:
            await command.status()

    async def _relayed(self):
        socket = postgres.socket_folder(self.folder / "postgres") / ".s.PGSQL.5432"
        database, redis = [
            await self._stack.enter_async_context(redis_relay(target))
            for target in (str(socket), self.redis.url)
        ]
        self.relays += [database, redis]
        address = database.url.removeprefix("redis://")
        url = f"postgresql://moim@{address}/postgres?sslmode=disable"
        return {"database_url": url, "redis_url": redis.url}


@asynccontextmanager
async def running_cluster(folder, settings, breakages):
    async with AsyncExitStack() as stack:
        cluster = Cluster(folder, stack, settings, breakages)
        try:
            await cluster.start()
            yield cluster
        finally:
            await cluster.stop()
