"""Limits on failed sign-ins. They follow what was typed, so they never tell what exists."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from core.errors import ApiError, UserError
from datasources.cohorts.tables import COHORTS, Participant
from datasources.rates import Rate
from resolvers.context import Context

BY_ADDRESS = Rate("cohort-address", 40, 15 * 60, durable=True)
BY_SEAT = Rate("cohort-seat", 5, 15 * 60, durable=True)
# Stops a slow search for a PIN. BY_PHONE cannot: an admin of any cohort can list a phone there
# and clear that count with a reset.
BY_SEAT_A_DAY = Rate("cohort-seat-day", 15, 24 * 3600, durable=True)
# Stops a search for the code of a known phone.
BY_PHONE = Rate("cohort-phone", 20, 24 * 3600, durable=True)


@asynccontextmanager
async def counting_failure(ctx: Context, code: str, phone: str) -> AsyncIterator[None]:
    """Guesses sent together cannot pass a limit, and a locked-out attempt counts for nothing."""
    rates, address, counts = ctx.services.rates, str(ctx.client.address), _counts(ctx, code, phone)
    for rate, key in ((BY_ADDRESS, address), *counts.items()):
        await rates.check(rate, key)
    for rate, key in counts.items():
        await rates.spend(rate, key)
    # A whole room may sign in at once, so its address counts once the outcome is known. Past the
    # limit, right and wrong both become RATE_LIMITED.
    try:
        yield
    except UserError:
        await rates.spend(BY_ADDRESS, address)
        raise
    except ApiError:  # No PIN was found wrong. Retries during an outage must not lock the seat.
        for rate, key in counts.items():
            await rates.refund(rate, key)
        raise
    await rates.check(BY_ADDRESS, address)
    for rate, key in counts.items():
        await (rates.clear if rate is BY_SEAT else rates.refund)(rate, key)


async def lift(ctx: Context, seat: Participant) -> None:
    cohort = await ctx.reads.one(COHORTS.by_id, seat.cohort_id)
    assert cohort
    for rate, key in _counts(ctx, cohort.access_code, str(seat.phone)).items():
        await ctx.services.rates.clear(rate, key)


def _counts(ctx: Context, code: str, phone: str) -> dict[Rate, str]:
    digest = ctx.services.keys.digest
    seat = digest("seat", code, phone).hex()
    return {BY_SEAT: seat, BY_SEAT_A_DAY: seat, BY_PHONE: digest("phone", phone).hex()}
