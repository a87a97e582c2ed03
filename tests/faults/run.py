"""One run: the load, the faults, and then the checks."""

import asyncio
import random
import signal
import time
from collections import Counter
from zoneinfo import ZoneInfo

from core.clock import Clock
from core.tasks import stop_all
from tests.faults import baseline
from tests.faults.clients import PATIENCE
from tests.faults.cluster import running_cluster
from tests.faults.faults import Faults
from tests.faults.logs import check_logs
from tests.faults.world import World
from tests.memberships.stand_ins.base import serving
from tests.memberships.stand_ins.stripe_api import LocalStripe

_WARM_WRITES = 100


async def run(folder, seed, seconds, faults, breakages):
    # The servers are in sessions of their own, so only this process can stop them.
    for number in (signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, asyncio.current_task().cancel)
    async with (
        serving(LocalStripe()) as stripe,
        running_cluster(folder, stripe.settings, breakages) as cluster,
    ):
        stripe.clock = Clock(ZoneInfo("UTC"))
        world = World(seed, cluster, stripe)
        try:
            await _exercise(world, seconds, faults)
        except TimeoutError:
            world.findings.fail("outages", "the run got stuck, and nothing later was checked")
        finally:
            await stop_all(list(world.readers.values()))
            check_logs(world)
        return world.findings


async def _exercise(world, seconds, faults):
    async with asyncio.timeout(3 * PATIENCE):
        await world.prepare(seconds)
    workers = [asyncio.create_task(one.work()) for one in world.loads for _ in range(one.workers)]
    try:
        await _progress(world, _WARM_WRITES)
        memory = baseline.megabytes(world.cluster)
        await _cause_faults(world, seconds, faults)
        world.working = False
        async with asyncio.timeout(2 * PATIENCE):
            while (await asyncio.wait(workers, timeout=1))[1]:
                await world.payments.end_dead_leases()
            await asyncio.gather(*workers, *world.background)
    finally:
        await stop_all([*workers, *world.background])
    async with asyncio.timeout(4 * PATIENCE):
        await asyncio.gather(*(world.guarded(load.finish()) for load in world.loads))
        for load in world.loads:
            await world.guarded(load.check())
    await stop_all(list(world.readers.values()))
    counts = world.clients.counts + Counter(events=sum(len(r.events) for r in world.readers))
    print(", ".join(f"{amount:,} {what}" for what, amount in counts.items()) + ".")
    await baseline.check_connections(world)
    baseline.check_memory(world, memory)


async def _cause_faults(world, seconds, names):
    """In whole rounds, each in its own order, until the time is up."""
    chance, began = random.Random(world.seed), time.monotonic()
    faults = Faults(world, chance)
    while True:
        for name in chance.sample(names, len(names)):
            at = time.monotonic() - began
            async with asyncio.timeout(3 * PATIENCE):
                print(f"{at:6.1f} s  {await faults.cause(name)}", flush=True)
            await _progress(world, chance.randint(10, 50))
        if time.monotonic() - began > seconds or not world.working:
            return


async def _progress(world, writes):
    """Counted in writes, so that a slow machine does as much between two faults as a fast one."""
    counts = world.clients.counts
    goal = counts["writes"] + writes
    if not await world.comes_true(lambda: counts["writes"] >= goal or not world.working):
        raise TimeoutError
