"""Each fault, and what must hold while it lasts."""

import asyncio
import time
from contextlib import AsyncExitStack, asynccontextmanager

from core.ids import split_id
from tests.faults.cluster import MOST_PENDING
from tests.faults.failovers import Failovers
from tests.faults.recovery import check_recovery
from tests.support.client import Result
from tests.support.database import holding_lock

_VIEWER = {"query": "{ viewer { user { id } } }"}
# Under the 5 seconds after which a wait for a connection would end by itself.
_QUICK_SECONDS = 4
_GUESSES = {
    "signIn": {"idToken": "a.b.c"},
    "redeemSignInCode": {"code": "wrong"},
    "redeemGiftCode": {"code": "wrong"},
}
_PAIRS = [
    *((one, other) for one in ("promote", "switchover") for other in ("sentinel", "kill")),
    *(("silence", other) for other in ("promote", "sentinel")),
    ("sentinel", "kill"),
]


class Faults:
    NAMES = (
        *("kill", "kill-jobs", "redis", "postgres", "crash", "cut", "stall", "flood", "sigterm"),
        *(*Failovers.NAMES, "double"),
    )

    def __init__(self, world, chance):
        self._world = world
        self._cluster, self._chat = world.cluster, world.chat
        self._chance = chance
        self._failovers = Failovers(world, chance)
        # One lives through the whole run, or no leak could build up.
        self._mortal = chance.sample(self._cluster.servers, 2)

    async def cause(self, name):
        """Returns once the fault is over, with a few words on what it did."""
        if name in Failovers.NAMES:
            return await self._fail_over(name)
        return await getattr(self, name.replace("-", "_"))()

    async def double(self):
        return await self._fail_over(*self._chance.choice(_PAIRS))

    async def _fail_over(self, *names):
        causes = [
            self._dead_server if name == "kill" else getattr(self._failovers, name)
            for name in names
        ]
        async with AsyncExitStack() as stack:
            did = await asyncio.gather(*(stack.enter_async_context(cause()) for cause in causes))
            recovery = await check_recovery(self._world, " with ".join(names))
        return f"{'; at once '.join(did)}; {recovery}"

    @asynccontextmanager
    async def _dead_server(self):
        server = self._chance.choice(self._mortal)
        await server.kill()
        yield f"killed {server.name} with -9"
        await server.start()

    async def kill(self):
        server = self._chance.choice(self._mortal)
        # One write is just acknowledged, and others are anywhere on their way.
        streams = [self._chat] * 4 + [self._world.reviews] * 4
        posts = [asyncio.create_task(stream.post(server)) for stream in streams]
        await asyncio.wait(posts[4:], return_when=asyncio.FIRST_COMPLETED)
        await asyncio.sleep(self._chance.uniform(0, 0.02))
        await server.kill()
        await self._linger()
        await asyncio.gather(server.start(), *posts)
        return f"killed {server.name} with -9"

    async def kill_jobs(self):
        await self._cluster.jobs.kill()
        await self._linger()
        await self._cluster.jobs.start()
        await self._world.writings.warm_runner()
        return "killed the job runner with -9"

    async def redis(self):
        group = self._cluster.redis
        await asyncio.gather(*(node.kill() for node in group.nodes))
        for server in self._cluster.servers:
            client = self._chat.owner.at(await server.command.endpoint())
            for mutation, given in _GUESSES.items():
                outcome = (await client.attempt(mutation, **given)).outcome
                self._require(outcome == "UNAVAILABLE", f"without Redis, {mutation} gave {outcome}")
            codes = (await client.send(**_VIEWER)).codes
            self._require(not codes, f"without Redis, a read gave {codes}")
            for stream in (self._chat, self._world.reviews):
                delivered = await stream.delivered(await stream.post(server))
                self._require(delivered, "without Redis, an event did not reach every reader")
        await group.start_nodes(await group.master())
        recovery = await check_recovery(self._world, "redis")
        return f"restarted Redis empty; {recovery}"

    async def postgres(self, crash=False):
        await self._cluster.postgres.primary.stop(crash=crash)
        slowest = 0
        for server in self._cluster.servers:
            http = (await server.command.endpoint()).http
            began = time.monotonic()
            response = await http.post("/graphql", json=_VIEWER, headers=self._chat.owner.headers)
            slowest = max(slowest, time.monotonic() - began)
            self._require(_says_retry(response), f"without Postgres, a read gave {response.text}")
            health = [(await http.get(path)).status_code for path in ("/healthz", "/readyz")]
            self._require(health == [200, 503], f"without Postgres, health was {health}")
        self._require(slowest < _QUICK_SECONDS, f"without Postgres, a refusal took {slowest:.1f} s")
        await self._linger()
        await self._cluster.postgres.primary.start()
        recovery = await check_recovery(self._world, "crash" if crash else "postgres")
        did = "killed Postgres with -9" if crash else "restarted Postgres"
        return f"{did}; refusals took up to {slowest * 1000:.0f} ms; {recovery}"

    async def crash(self):
        return await self.postgres(crash=True)

    async def cut(self):
        for _ in range(5):
            for relay in self._cluster.relays:
                relay.switch("up")
            await self._linger(0.1)
            self._world.clients.cut()
            for reader in self._world.readers:
                reader.cut()
            await self._linger(0.3)
        await self._world.fetch(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
            " WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()"
        )
        return "cut the connections of clients, to Postgres and to Redis"

    async def stall(self):
        reader = self._chat.greedy
        for _ in range(2):  # The second comes live, even if the first was the end of a replay.
            await self._chat.delivered(await self._chat.post())
        before = reader.breaks.copy()
        reader.transport.pause_reading()
        for _ in range(25):
            last = await self._chat.post(length=2_000)
        others = [one for one in self._chat.readers if one is not reader]
        passed = await self._world.comes_true(
            lambda: all(one.refusal or last in one.events for one in others)
        )
        self._require(passed, "a stalled reader held up the others")
        reader.transport.resume_reading()
        await self._chat.delivered(last)
        told = any("too slowly" in message for message in reader.breaks - before)
        self._require(told, "a stalled reader was not told to resume")
        return "stalled a reader"

    async def flood(self):
        server = self._chance.choice(self._cluster.servers)
        http = (await server.command.endpoint()).http
        posts = []

        async def shed():
            if len(posts) < 5 * MOST_PENDING:
                more = range(MOST_PENDING // 2)
                posts.extend(asyncio.create_task(self._chat.post(server)) for _ in more)
            await asyncio.sleep(0.2)
            # It needs no database, so only a full worker refuses it.
            return _says_retry(await http.post("/graphql", json={"query": "{ __typename }"}))

        async with holding_lock(self._cluster.postgres.primary.url, split_id(self._chat.id)[1]):
            self._require(await self._world.comes_true(shed), "a full worker refused nothing")
            self._require((await http.get("/healthz")).is_success, "a full worker looked dead")
        await asyncio.gather(*posts)
        return f"overloaded {server.name}"

    async def sigterm(self):
        server = self._chance.choice(self._mortal)
        client = self._chat.owner.at(await server.command.endpoint())
        socket = await client.socket()
        begun, go_on = asyncio.Event(), asyncio.Event()

        async def slowly():
            yield b'{"query": '
            begun.set()
            await go_on.wait()
            yield b'"{ viewer { user { id } } }"}'

        headers = client.headers | {"content-type": "application/json"}
        request = asyncio.create_task(
            client.endpoint.http.post("/graphql", content=slowly(), headers=headers)
        )
        await begun.wait()
        await self._chat.post(server)  # By its end, the server has read the other's beginning.
        server.endpoint = None
        server.command.process.terminate()
        code = await socket.close_code()
        self._require(code == 1012, f"on SIGTERM, a socket was closed with {code}")
        go_on.set()
        answer = Result((await request).json())
        self._require(not answer.codes, f"on SIGTERM, a request under way got {answer}")
        status = await server.command.status()
        self._require(status == 0, f"on SIGTERM, {server.name} left with status {status}")
        await server.start()
        return f"stopped {server.name} with SIGTERM"

    async def _linger(self, most=1.0):
        await asyncio.sleep(self._chance.uniform(0, most))

    def _require(self, holds, problem):
        self._world.findings.require("outages", holds, problem)


def _says_retry(response):
    told = response.status_code == 503 and "retry-after" in response.headers
    return told and Result(response.json()).codes == ["UNAVAILABLE"]
