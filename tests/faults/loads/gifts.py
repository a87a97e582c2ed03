"""Four users race for each gift code, which has two redemptions."""

import asyncio
from collections import Counter
from itertools import cycle, islice

from tests.faults.loads.base import Load

_USERS, _RACERS, _REDEMPTIONS = 60, 4, 2
_LEDGER = ["viewer", "billing", "ledger"]


class Gifts(Load):
    pause = 1

    async def prepare(self):
        self.codes = {}
        self.won = {self.world.new_user(): [] for _ in range(_USERS)}
        self._turns = cycle(self.won)  # Each has only ten tries a minute.

    async def step(self):
        days = len(self.codes) + 1  # They tell which code a ledger entry is from.
        terms = {"durationDays": days, "maxRedemptions": _REDEMPTIONS}
        admin = self.world.admin
        made = await self.clients.do(admin, "createGiftCode", "giftCode { id code }", **terms)
        self.codes[made["giftCode"]["id"]] = days
        racers = list(islice(self._turns, _RACERS))
        given = {"code": made["giftCode"]["code"], "allow": ["LIMIT_REACHED"]}
        writes = await asyncio.gather(
            *(self.clients.write(user, "redeemGiftCode", **given) for user in racers)
        )
        winners = [user for user, one in zip(racers, writes, strict=True) if one.outcome == "OK"]
        for user in winners:
            self.won[user].append(days)
        problem = f"{len(winners)} users got a code for {_REDEMPTIONS}"
        self.findings.require("writes", len(winners) == _REDEMPTIONS, problem)

    async def check(self):
        granted = Counter()
        for user, won in self.won.items():
            days = [entry["days"] for entry in await self.clients.nodes(user, _LEDGER, "days")]
            self.findings.same("writes", f"the gifts of {user.name}", won, days)
            granted.update(days)
        select = "id durationDays redemptionCount"
        stored = await self.clients.nodes(self.world.admin, ["giftCodes"], select)
        self.findings.same("writes", "gift codes", list(self.codes), [one["id"] for one in stored])
        counted = {one["durationDays"]: one["redemptionCount"] for one in stored}
        self.findings.same("stats", "redemptions", granted, counted)
