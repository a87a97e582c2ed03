"""Limits on failed sign-ins. They follow what was typed, so they never tell what exists."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from datasources.cohorts.tables import COHORTS, Participant
from datasources.rates import Rate
from resolvers.context import Context

BY_ADDRESS = Rate("cohort-address", 40, 15 * 60, fail_closed=True)
BY_SEAT = Rate("cohort-seat", 5, 15 * 60, fail_closed=True)
# Stops a search for the code of a known phone, and a slow search for a PIN.
BY_PHONE = Rate("cohort-phone", 20, 24 * 3600, fail_closed=True)


@asynccontextmanager
async def counting_failure(ctx: Context, code: str, phone: str) -> AsyncIterator[None]:
    """Counts before the check, so that guesses sent together cannot pass the limit."""
    rates, address = ctx.services.rates, str(ctx.client.address)
    seat_key, phone_key = _keys(ctx, code, phone)
    await rates.spend(BY_ADDRESS, address)
    await rates.spend(BY_SEAT, seat_key)
    await rates.spend(BY_PHONE, phone_key)
    yield
    await rates.refund(BY_ADDRESS, address)
    await rates.clear(BY_SEAT, seat_key)
    await rates.refund(BY_PHONE, phone_key)


async def lift(ctx: Context, seat: Participant) -> None:
    cohort = await ctx.reads.one(COHORTS.by_id, seat.cohort_id)
    assert cohort
    seat_key, phone_key = _keys(ctx, cohort.access_code, str(seat.phone))
    await ctx.services.rates.clear(BY_SEAT, seat_key)
    await ctx.services.rates.clear(BY_PHONE, phone_key)


def _keys(ctx: Context, code: str, phone: str) -> tuple[str, str]:
    digest = ctx.services.keys.digest
    return digest("seat", code, phone).hex(), digest("phone", phone).hex()
