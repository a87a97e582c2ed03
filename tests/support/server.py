"""A real worker on a loopback port, in the test's own event loop."""

import asyncio
import socket
from contextlib import AsyncExitStack, asynccontextmanager, nullcontext
from datetime import UTC, datetime, timedelta

from core.clock import Clock
from core.ids import global_id
from datasources.accounts.tables import USERS, PlanTier, PlatformRole, UserKind
from gateway.app import create_app
from gateway.jobs import jobs_of
from gateway.worker import Worker
from resolvers.accounts import tokens
from resolvers.context import as_operator
from resolvers.jobs import run_queued
from tests.support.client import Endpoint
from tests.support.database import OPEN
from tests.support.lockstep import lockstep


class MovableClock(Clock):
    """Stands still until it is moved, so every timestamp in a test ties."""

    def __init__(self, zone):
        super().__init__(zone)
        self.moment = datetime.now(UTC).replace(microsecond=0)

    def now(self):
        return self.moment

    def advance(self, **amount):
        self.moment += timedelta(**amount)


class Moim(Endpoint):
    def __init__(self, url, stack, app):
        super().__init__(url, stack)
        self.hub = app.state.hub
        self.services = app.state.services
        self.clock = self.services.clock
        self.database = self.services.database

    async def user(self, name="Someone", *, role=None, plan="FREE", kind="ACCOUNT"):
        """A signed-in client, made the way `moim user create` makes one."""
        async with as_operator(self.services) as ctx:
            user = await USERS.insert(
                ctx.db,
                kind=UserKind(kind),
                display_name=name,
                role=role and PlatformRole(role),
                plan=PlanTier(plan),
                created_at=ctx.now,
            )
            token = (await tokens.issue(ctx, user)).token
        return self.client(token, id=global_id("User", user.id), name=name)

    async def run_queued(self):
        """Does what the job runner would do with the queue. Returns the names of the tasks run."""
        tasks, done = {job.name: job for job in jobs_of(self.services.areas)}, []
        oldest = "DELETE FROM pgqueuer WHERE id = (SELECT min(id) FROM pgqueuer) RETURNING *"
        while rows := await self.database.fetch(oldest):
            await run_queued(tasks[rows[0]["entrypoint"]], self.services, rows[0]["payload"])
            done.append(rows[0]["entrypoint"])
        return done

    async def run_scheduled(self, name):
        await next(job for job in jobs_of(self.services.areas) if job.name == name).run(
            self.services
        )

    async def statements(self, work):
        """How many SQL statements `work` takes. Open streams would add their own."""
        before = self.database.statements
        with lockstep(self.database):
            await work
        return self.database.statements - before


class _Worker(Worker):
    def capture_signals(self):
        return nullcontext()

    async def main_loop(self):
        self.ready.set()
        await self.stop.wait()

    async def shutdown(self, sockets=None):
        """The steps of uvicorn's, which sleeps a tenth of a second between them."""
        self._app.state.hub.dismiss()
        for server in self.servers:
            server.close()
        state = self.server_state
        for connection in list(state.connections):
            connection.shutdown()
        try:
            async with asyncio.timeout(self.config.timeout_graceful_shutdown):
                while state.connections or state.tasks:
                    await asyncio.sleep(0.001)
        finally:
            await self.lifespan.shutdown()


@asynccontextmanager
async def running(settings, clock, api=None):
    app = create_app(settings, clock, api)
    worker = _Worker(app, settings)
    worker.ready, worker.stop = asyncio.Event(), asyncio.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        serving = asyncio.create_task(worker.serve([listener]))
        try:
            await asyncio.wait_for(worker.ready.wait(), 30)
            async with AsyncExitStack() as stack:
                OPEN.add(database := app.state.services.database)
                stack.callback(OPEN.remove, database)
                yield Moim(url, stack, app)
        finally:
            worker.stop.set()
            await serving
