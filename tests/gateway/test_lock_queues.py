"""Those who wait for a group's lock, or for a PIN's hash, hold no connection."""

import asyncio
import random
import threading
from contextlib import asynccontextmanager
from uuid import uuid4

import pytest

from core.ids import split_id
from datasources import pins
from datasources.database import fetch_value, lock
from tests.support.database import holding_lock, until_waiting
from tests.support.spaces import Room
from tests.support.transports import until
from tests.writings.helpers import SIGNED_IN, new_class

SERVER_SETTINGS = {"statement_timeout_ms": 60_000}  # What is held up must outlast a slow machine.


def stalled(moim, group):
    return holding_lock(moim.services.settings.database_url, split_id(group.id)[1])


def say(client, room, content="Hi", key=None):
    sending = client.attempt(
        "sendChatMessage", "message { id }", key=key, spaceId=room.id, content=content
    )
    return asyncio.create_task(sending)


async def until_free(*workers):
    async def free():
        return not any(one.database.usage()[1] for one in workers)

    await until(free)


@pytest.mark.parametrize("keyed", [False, True])
async def test_writers_to_a_locked_group_leave_both_workers_pools_free(start, room, keyed):
    workers = [await start(pool_size=2) for _ in range(2)]
    other = await Room.create(room.moim)
    people = [room.owner, room.staff, room.participant]
    async with stalled(room.moim, room):
        tasks = [
            say(one.at(worker), room, key=keyed and str(uuid4()))
            for one in people * 2
            for worker in workers
        ]
        await until_waiting(room.moim.database, tasks)
        await until_free(*workers)
        for worker in workers:
            await other.say(other.owner.at(worker), "Through")
        assert not any(task.done() for task in tasks)
    assert [result.outcome for result in await asyncio.gather(*tasks)] == ["OK"] * 12
    assert await room.texts(room.owner) == ["Hi"] * 12


async def test_an_outsider_is_refused_while_the_lock_is_held(moim, room):
    outsider = await moim.user()
    async with stalled(moim, room):
        for key in (None, str(uuid4())):
            assert (await say(outsider, room, key=key)).outcome == "FORBIDDEN"
        kick = await room.participant.attempt("kickSpaceMember", memberId=room.staff.member_id)
        assert kick.outcome == "FORBIDDEN"


@pytest.mark.parametrize("watched", [False, True])
async def test_a_lock_that_also_asks_for_live_queries_gets_both_answers(start, room, watched):
    moim = await start()
    await moim.database.fetch("UPDATE live_lease SET expires_at = now()")
    if watched:
        await (await room.owner.subscribe("query @live { viewer { user { id } } }")).next()
    moim.database.audience._asked_at = float("-inf")
    async with stalled(moim, room):
        sending = say(room.owner.at(moim), room)
        await until_waiting(moim.database, [sending])
        assert not sending.done()
        assert moim.database.audience._watched == watched
    assert (await sending).outcome == "OK"


async def test_callers_take_turns_at_a_busy_group(moim, room):
    async with stalled(moim, room):
        tasks = [say(room.staff, room, "many") for _ in range(6)]
        await until_waiting(moim.database, tasks)
        tasks.append(say(room.participant, room, "one"))
        await until_waiting(moim.database, tasks)
    await asyncio.gather(*tasks)
    assert (await room.texts(room.owner)).index("one") == 1


async def test_twins_that_both_waited_for_the_lock_have_one_effect(moim, start, room):
    twins, key = [room.participant, room.participant.at(await start())], str(uuid4())
    async with stalled(moim, room):
        leaving = [one.attempt("leaveSpace", key=key, spaceId=room.id) for one in twins]
        tasks = list(map(asyncio.create_task, leaving))
        await until_waiting(moim.database, tasks)
    first, second = await asyncio.gather(*tasks)
    assert first.outcome == "OK"
    assert first == second


async def test_a_lock_excludes_however_it_was_won(moim, start):
    """Transactions on two workers take locks in one order, and some read or write in between."""
    chance, databases = random.Random(15), [moim.database, (await start(pool_size=3)).database]
    names, holders = [uuid4(), f"it's {uuid4()} $1", uuid4()], {}

    async def work(number, database, wanted, between):
        async with database.transaction() as db:
            for name in wanted:
                await lock(db, name)
                if between:
                    await db.fetch(between)
            assert holders.keys().isdisjoint(wanted)
            holders.update(dict.fromkeys(wanted, number))
            assert await fetch_value(db, "SHOW lock_timeout") == "0"
            assert [holders.pop(name) for name in wanted] == [number] * len(wanted)

    await asyncio.gather(
        *(
            work(
                number,
                chance.choice(databases),
                [name for name in names if chance.random() < 0.6],
                chance.choice(["", "", "SELECT", "SET LOCAL jit = off"]),
            )
            for number in range(60)
        )
    )


@asynccontextmanager
async def slow_hashes(monkeypatch):
    """Holds every check of a PIN in its thread. Gives the list of those that have begun."""
    begun, go_on, hasher = [], threading.Event(), pins._HASHER

    class Held:
        hash = hasher.hash

        def verify(self, hashed, pin):
            begun.append(pin)
            go_on.wait()
            return hasher.verify(hashed, pin)

    monkeypatch.setattr(pins, "_HASHER", Held())
    try:
        yield begun
    finally:
        go_on.set()


async def test_pins_are_checked_in_turn_and_with_no_connection(moim, start, monkeypatch):
    team = await new_class(await moim.user(), "NORMAL")
    names, key, second = ["가", "나", "다"], str(uuid4()), await start()
    for name in names:
        await team.add(name, pin="2468")

    def sign_in(client, name, key=None):
        given = {"code": team.code, "name": name, "pin": "2468"}
        return asyncio.create_task(client.attempt("signInToTeam", SIGNED_IN, key=key, **given))

    async with slow_hashes(monkeypatch) as begun:
        twins = [sign_in(worker.visitor, "가", key) for worker in (moim, second)]
        tasks = [sign_in(moim.visitor, name) for name in names]

        async def all_wait():
            return len(begun) == 2 and moim.services.fairness.hashing.turns.asked.total() == 4

        await until(all_wait)
        await until_free(moim, second)
        await team.add("라", pin="1357")  # Another caller's hash has a thread.
        assert len(begun) == 2
    results = await asyncio.gather(*twins, *tasks)
    assert [result.outcome for result in results] == ["OK"] * 5
    assert results[0] == results[1]
