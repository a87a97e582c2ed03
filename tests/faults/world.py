"""What the loads, the faults and the checks of one run share."""

import asyncio
import inspect
import random
import time

from datasources.connections import connect
from tests.faults.clients import PATIENCE, Clients, Unexpected, create_users
from tests.faults.findings import Findings
from tests.faults.loads.cards import Cards
from tests.faults.loads.chat import Chat
from tests.faults.loads.cohorts import Cohorts
from tests.faults.loads.gifts import Gifts
from tests.faults.loads.payments import Payments
from tests.faults.loads.removals import Removals
from tests.faults.loads.reviews import Reviews
from tests.faults.loads.writings import Writings


class World:
    def __init__(self, seed, cluster, stripe):
        self.seed = seed
        self.cluster = cluster
        self.stripe = stripe
        self.findings = Findings()
        self.clients = Clients(cluster, random.Random(f"{seed} clients"), self.findings)
        self.chat, self.reviews, self.payments = Chat(self), Reviews(self), Payments(self)
        self.writings = Writings(self)
        others = [Removals(self), Gifts(self), Cards(self), Cohorts(self), self.writings]
        self.loads = [self.chat, self.reviews, self.payments, *others]
        self.readers = {}
        """Each with the task that runs it."""
        self.working = True
        self.background = []
        self._began = time.monotonic()

    def seconds_run(self):
        return time.monotonic() - self._began

    def in_background(self, work):
        """The checks wait for it."""
        self.background.append(asyncio.create_task(work))
        return self.background[-1]

    async def prepare(self, seconds):
        (self.admin,), self._users = await asyncio.gather(
            create_users(self.cluster, 1, "--role", "admin"),
            create_users(self.cluster, 600 + 3 * seconds),
        )
        await self.chat.prepare()  # Another load uses its people.
        await asyncio.gather(*(load.prepare() for load in self.loads if load is not self.chat))

    def new_user(self):
        self.working &= len(self._users) > 10  # The load is bounded, however long the faults take.
        return self._users.pop()

    def follow(self, reader):
        self.readers[reader] = asyncio.create_task(reader.follow(self.clients))

    async def guarded(self, work):
        try:
            await work
        except Unexpected as error:
            self.findings.fail("errors", str(error))

    async def comes_true(self, condition, seconds=PATIENCE):
        """Polls a plain or async function."""
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            value = condition()
            slow = inspect.isawaitable(value)
            if await value if slow else value:
                return True
            await asyncio.sleep(0.25 if slow else 0.02)
        return False

    async def fetch(self, sql):
        connection = await connect(self.cluster.postgres.primary.url)
        try:
            return await connection.fetch(sql)
        finally:
            await connection.close()
