"""Lockouts are in Postgres, so nothing that happens to Redis lifts one."""

import asyncio
import random

from datasources.rates import Rate
from gateway.jobs import prune
from tests.cohorts.helpers import Club
from tests.writings.helpers import new_class


async def empty_redis(moim):
    """Of this test's keys, as eviction or a restart would."""
    store = moim.services.store
    await store.client.delete(*await store.client.keys(f"{store.prefix}*"))


async def test_a_locked_seat_stays_locked_when_redis_is_emptied(moim):
    club = await Club.create(moim)
    _, phone = await club.add()
    await club.claim(phone)
    for _ in range(5):
        assert (await club.try_claim(phone, "9999")).outcome == "SIGN_IN_FAILED"
        await empty_redis(moim)
    assert (await club.try_claim(phone)).outcome == "RATE_LIMITED"
    moim.clock.advance(minutes=15)
    await club.claim(phone)


async def test_keyed_guesses_on_two_small_pools_get_five_tries_in_all(start):
    workers = [await start(pool_size=2), await start(pool_size=2)]
    team = await new_class(await workers[0].user(), "NORMAL")
    pin = (await team.add("하늘"))["pin"]
    wrong = {"code": team.code, "name": "하늘", "pin": "1111" if pin != "1111" else "2222"}
    results = await asyncio.gather(
        *(
            workers[n % 2].visitor.attempt("signInToTeam", key=f"{n:032}", **wrong)
            for n in range(12)
        )
    )
    assert sorted(one.outcome for one in results) == ["RATE_LIMITED"] * 7 + ["SIGN_IN_FAILED"] * 5
    await empty_redis(workers[0])
    assert (await team.try_sign_in("하늘", pin)).outcome == "RATE_LIMITED"


async def test_postgres_counts_as_redis_does_and_forgets_in_time(moim):
    chance, rates = random.Random(1), moim.services.rates
    pair = Rate("brief", 3, 100), Rate("lasting", 3, 100, durable=True)
    refused = 0
    for _ in range(80):
        moim.clock.advance(seconds=chance.choice([0, 1, 10, 40]))
        step = chance.choice(["spend"] * 12 + ["check"] * 2 + ["refund"] * 2 + ["clear"])
        if step in ("refund", "clear"):
            for rate in pair:
                await getattr(rates, step)(rate, "me")
            continue
        brief, lasting = [
            [no and no.details for no in await rates.spend_all(one, ["me"], count=step == "spend")]
            for one in pair
        ]
        assert brief == lasting
        refused += brief != [None]
    assert refused > 5

    key = moim.services.keys.digest("lockout", "rate:lasting:you")
    await rates.spend(pair[1], "you")
    for seconds, left in ((99, 1), (1, 0)):
        moim.clock.advance(seconds=seconds)
        await prune(moim.services)
        assert len(await moim.database.fetch("SELECT FROM lockouts WHERE key = $1", key)) == left
