"""Purchases at the Stripe stand-in, and its webhooks: shuffled, and some of them twice."""

from tests.faults.clients import PATIENCE, Unexpected
from tests.faults.loads.base import Load
from tests.memberships.helpers import YEAR_PRICE
from tests.support.database import execute

_BOOKS = "{ viewer { billing { payments { nodes { amount status } } ledger { nodes { type } } } } }"
# A dead worker's lease would hold its user up for 3 minutes. This one has been idle for 10 seconds.
_END_LEASES = """
UPDATE billing_accounts SET lease_until = now()
WHERE lease IS NOT NULL AND lease_until BETWEEN now() AND now() + interval '170 seconds'
"""


class Payments(Load):
    workers = 2
    pause = 1.5

    async def prepare(self):
        self.stripe = self.world.stripe
        self.buyers = []
        self.sent = set()
        await self.world.cluster.run("billing", "setup").output()
        for server in self.world.cluster.servers:  # Each loads Stripe's SDK before its baseline.
            await self.step(server)

    async def step(self, first=None):
        user = self.world.new_user()
        card = self.stripe.card() if self.chance.random() < 0.3 else None
        given = {"type": "YEARLY", "provider": "STRIPE", "paymentMethod": card}
        # A purchase that was paid for before its answer was lost is refused the second time.
        options = {"first": first, "allow": ["ALREADY_DONE"] if card else []}
        bought = await self.clients.do(
            user, "buyMembership", "checkout { clientSecret }", **given, **options
        )
        if not card:  # Only a webhook tells Moim of this payment.
            self.stripe.confirm(bought["checkout"]["clientSecret"])
        self.buyers.append(user)
        events = self.stripe.take_events()
        events += [event for event in events if self.chance.random() < 0.5]
        self.chance.shuffle(events)
        for event in events:
            await self._deliver(event)

    async def _deliver(self, event):
        async def attempt(endpoint):
            response = await self.stripe.send(endpoint, event)
            if response.status_code not in (200, 503):
                raise Unexpected(f"a webhook got {response.status_code}: {response.text}")
            return response.status_code == 200

        await self.clients.retry(attempt)
        self.sent.add(event["id"])

    async def end_dead_leases(self):
        await execute(self.world.cluster.postgres.primary.url, _END_LEASES)

    async def finish(self):
        async def handled():
            await self.end_dead_leases()
            return not await self.world.fetch("SELECT FROM billing_webhooks WHERE NOT handled")

        # A task that a fault interrupts is taken again after half a minute.
        done = await self.world.comes_true(handled, 2 * PATIENCE)
        self.findings.require("writes", done, "some acknowledged webhooks were never handled")

    async def check(self):
        inbox = await self.world.fetch("SELECT event FROM billing_webhooks")
        self.findings.same("writes", "webhooks", self.sent, [event for (event,) in inbox])
        for user in self.buyers:
            books = (await self.clients.query(user, _BOOKS))["billing"]
            for what, expected, found in (
                ("charges", YEAR_PRICE, self.stripe.charged(user)),
                ("payments", (YEAR_PRICE, "PAID"), _rows(books["payments"])),
                ("ledger", ("YEARLY",), _rows(books["ledger"])),
            ):
                self.findings.same("writes", f"the {what} of {user.name}", [expected], found)


def _rows(connection):
    return [tuple(node.values()) for node in connection["nodes"]]
