import asyncio
import random


class Load:
    workers = 1
    pause = 0.2
    """The mean seconds between one worker's steps."""

    def __init__(self, world):
        self.world = world
        self.clients = world.clients
        self.findings = world.findings
        self.chance = random.Random(f"{world.seed} {type(self).__name__}")

    async def work(self):
        while self.world.working:
            await self.world.guarded(self.step())
            await asyncio.sleep(self.chance.uniform(0, 2 * self.pause))

    async def prepare(self):
        """Comes before any step."""

    async def step(self):
        raise NotImplementedError

    async def finish(self):
        """Comes after the last step, and ends once what the steps began has had its effect."""

    async def check(self):
        raise NotImplementedError
