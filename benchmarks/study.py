"""Whether a learner's dashboard costs the same with 10,000 cards as with 1,000."""

from benchmarks import databases, servers
from benchmarks.load import Entrant, compare
from benchmarks.rig import Rig
from benchmarks.sets.study import CARDS
from benchmarks.work import DASHBOARD, rate_for


async def measure(rig: Rig) -> None:
    if not rig.wants(DASHBOARD.name):
        return
    requests, settings = DASHBOARD.requests(), rate_for([DASHBOARD])
    urls = [await databases.migrated(rig, DASHBOARD.data_set, scale) for scale in (1, 10)]
    async with servers.together([servers.moim(rig, url, **settings) for url in urls]) as running:
        entrants = []
        for cards, server in zip((CARDS, 10 * CARDS), running, strict=True):
            study = (await server.ask(*requests[0]))["viewer"]["study"]
            counted = study["summary"]["learning"] + study["summary"]["review"]
            found = (counted, study["queue"]["dueCount"], study["streak"]["longest"])
            if found != (cards, cards // 10, 365):
                raise RuntimeError(f"The cards, due cards and streak are {found}.")
            entrants.append(Entrant(f"{cards:,} cards", server, requests))
        few, many = await compare(rig, DASHBOARD.name, entrants)
    rig.at_most("dashboard, 10,000 cards, × the time", few.per_second / many.per_second, 1.5)
