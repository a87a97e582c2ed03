"""A server with its providers, and what tests read of a user's billing."""

import asyncio
from datetime import UTC, datetime

MONTH_PRICE, YEAR_PRICE = 4_900, 39_000
START = datetime(2025, 1, 31, 3, tzinfo=UTC)
CHECKOUT = "checkout { status clientSecret portone { paymentId customerId totalAmount } }"

_SUBSCRIPTION = "{ state product price renews charges paidUntil graceEndsAt }"
_BILLING = f"""{{ viewer {{ status billing {{
    membership {{ type source expiresAt }}
    ledger(last: 50) {{ nodes {{ kind days effectiveAt startsAt endsAt }} }}
    payments(last: 50) {{ nodes {{ amount refundedAmount status }} }}
    plan {{ tier }} planExpiresAt grantedPlan
    monthly: membershipSubscription {_SUBSCRIPTION}
    paying: planSubscription {_SUBSCRIPTION}
}} }} }}"""


def on(month, day, year=2025):
    """That day at START's time, as the API writes it."""
    return f"{year}-{month:02}-{day:02}T03:00:00.000Z"


async def billing(user):
    """With the ledger and the payments oldest first."""
    viewer = await user.query(_BILLING)
    found = viewer["billing"] | {"status": viewer["status"]}
    return found | {
        "ledger": found["ledger"]["nodes"][::-1],
        "payments": [tuple(one.values()) for one in found["payments"]["nodes"][::-1]],
        "plan": found["plan"]["tier"],
        "expiry": found["membership"] and found["membership"]["expiresAt"],
    }


async def has(user, **expected):
    """Checks some of `billing`. For a nested object, only the fields given."""
    found = await billing(user)
    for name, value in expected.items():
        actual = found[name]
        if isinstance(value, dict) and actual:
            actual = {key: actual[key] for key in value}
        assert actual == value, name


async def outcomes(attempts):
    return sorted(result.outcome for result in await asyncio.gather(*attempts))


class Shop:
    """A server and one provider."""

    def __init__(self, moim, provider):
        self.moim, self.provider = moim, provider
        self.name = provider.name.upper()

    def card(self, user):
        return self.provider.card(user) if self.name == "PORTONE" else self.provider.card()

    def decline(self, card):
        if self.name == "PORTONE":
            self.provider.declining.add(card)
        else:
            self.provider.get(card)["_does"] = "declines"
        return card

    def paid(self, user):
        """The provider's own record of each payment, to refund there."""
        return self.provider.of(user, "charge") if self.name == "STRIPE" else self.provider.of(user)

    async def buy(self, user, type, card=None, **more):
        return await user.attempt(
            "buyMembership", CHECKOUT, type=type, provider=self.name, paymentMethod=card, **more
        )

    async def member(self, type):
        """A new user who has just paid, and their card."""
        user = await self.moim.user()
        card = self.card(user)
        assert (await self.buy(user, type, card)).value["checkout"]["status"] == "DONE"
        return user, card

    def move_to(self, moment):
        self.moim.clock.moment = datetime.fromisoformat(moment)

    async def go_to(self, moment):
        """Time passes for both sides, with webhooks and the minute's jobs."""
        self.move_to(moment)
        self.provider.catch_up()
        await self.provider.deliver(self.moim)
        await self.reconcile()

    async def reconcile(self):
        await self.moim.run_scheduled("billing-reconcile")
        await self.moim.run_scheduled("billing-plans")

    async def records(self, admin, user, select="id"):
        """Oldest first."""
        query = f"query($id: ID) {{ billingRecords(userId: $id) {{ nodes {{ {select} }} }} }}"
        return (await admin.query(query, id=user.id))["nodes"][::-1]
