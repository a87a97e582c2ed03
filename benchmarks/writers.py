"""How many writes one group takes, since they wait for each other under its lock."""

from benchmarks import data, databases, servers
from benchmarks.load import Entrant, compare
from benchmarks.rig import Rig
from benchmarks.work import CREATE_REVIEW


async def measure(rig: Rig) -> None:
    # In the larger set one guide has enough members to stay under each one's rate.
    source = await databases.migrated(rig, CREATE_REVIEW.data_set, 10)
    requests = CREATE_REVIEW.requests(scale=10)
    async with databases.writable(rig, source) as url, servers.moim(rig, url) as server:
        spread = Entrant(f"in {data.GROUPS} guides", server, requests[: data.USERS])
        together = Entrant("in one guide", server, requests[:: data.GROUPS])
        await compare(rig, CREATE_REVIEW.name, [spread, together])
