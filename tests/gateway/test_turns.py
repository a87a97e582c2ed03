"""Turns by caller, and the threads that are shared by them."""

import asyncio
import random
import threading

import pytest

from core.threads import Threads
from core.turns import Turns


async def test_a_newcomer_waits_for_one_turn_of_a_backlog():
    turns, order = Turns(1), []

    async def use(caller):
        async with turns.take(caller):
            order.append(caller)
            await asyncio.sleep(0)

    await asyncio.gather(*map(use, "aaaabc"))
    assert "".join(order) == "abcaaa"


@pytest.mark.parametrize("seed", range(20))
async def test_the_capacity_holds_and_all_comes_back_whatever_is_cancelled(seed):
    chance, turns, held = random.Random(seed), Turns(10), {}

    async def use(caller, amount):
        async with turns.take(caller, amount):
            assert caller not in held
            held[caller] = min(amount, 10)
            try:
                assert sum(held.values()) <= 10
                for _ in range(chance.randrange(4)):
                    await asyncio.sleep(0)
            finally:
                del held[caller]

    tasks = [
        asyncio.create_task(use(chance.randrange(6), chance.randint(1, 12))) for _ in range(40)
    ]
    for task in chance.sample(tasks, 20):
        await asyncio.sleep(0)
        task.cancel()
    ends = await asyncio.wait_for(asyncio.gather(*tasks, return_exceptions=True), 10)
    assert not [end for end in ends if isinstance(end, Exception)]
    assert not turns.asked
    await asyncio.wait_for(use("last", 10), 10)


async def test_a_cancelled_caller_gets_no_second_thread_while_the_first_works():
    threads, begun, end = Threads(2, "trial"), threading.Event(), threading.Event()
    first = asyncio.create_task(threads.run("a", lambda: (begun.set(), end.wait(10))))
    await asyncio.to_thread(begun.wait, 10)
    first.cancel()
    second = asyncio.create_task(threads.run("a", end.is_set))
    assert await threads.run("b", end.is_set) is False
    end.set()
    assert await second is True
    assert first.cancelled()
    await threads.aclose()
