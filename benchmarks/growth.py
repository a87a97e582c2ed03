"""Whether a page costs the same in a list ten times as long, and at its far end."""

from collections.abc import Sequence
from dataclasses import replace

from benchmarks import data, servers
from benchmarks.load import Entrant, Request, compare
from benchmarks.rig import Rig
from benchmarks.work import COUNTED_CHAT_PAGE, GUIDE_PAGE, ONE_PLACE, Work, plain

# The arguments of each first page; of the page at the far end; and what finds its cursor.
_FAR_ENDS = {
    GUIDE_PAGE: ("first: 50", "after", "guide", "places(last: 51)", "startCursor"),
    COUNTED_CHAT_PAGE: ("last: 50", "before", "space", "messages(first: 51)", "endCursor"),
}


async def measure(rig: Rig) -> None:
    small, large = await data.data_set(rig), await data.data_set(rig, 10)
    async with servers.moim(rig, small) as usual, servers.moim(rig, large) as grown:
        print("\nAt rest")
        rig.at_most("a worker's memory in MB", usual.megabytes, 150)
        for work in (GUIDE_PAGE, ONE_PLACE, COUNTED_CHAT_PAGE):
            entrants = [
                Entrant("the data set", usual, work.requests()),
                Entrant("ten times the data", grown, work.requests(scale=10)),
            ]
            if work in _FAR_ENDS:
                last = await _far_end(grown, work)
                entrants.append(Entrant("ten times the data, last page", grown, last))
            await _check_sizes(entrants)
            base, *rates = await compare(rig, work.title, entrants)
            for entrant, rate in zip(entrants[1:], rates, strict=True):
                rig.at_most(f"{entrant.label}, × the time", base / rate, 1.3)


async def _check_sizes(entrants: Sequence[Entrant]) -> None:
    """A shorter answer would be quicker for no good reason."""
    sizes = {len(plain(await one.server.ask(*one.requests[0]))) for one in entrants}
    if len(sizes) > 1:
        raise RuntimeError(f"The answers differ in their number of values: {sorted(sizes)}.")


async def _far_end(server: servers.Server, work: Work) -> list[Request]:
    size, side, root, listing, end = _FAR_ENDS[work]
    find = f"query($id: ID!) {{ {root}(id: $id) {{ list: {listing} {{ pageInfo {{ {end} }} }} }} }}"
    cursors = []
    for token, body in work.requests()[: data.GROUPS]:
        answer = await server.ask(token, {**body, "query": find})
        cursors.append(answer[root]["list"]["pageInfo"][end])
    query = work.moim.replace(size, f"{size}, {side}: $cursor")
    query = query.replace("$id: ID!", "$id: ID!, $cursor: String")
    paged = replace(work, moim=query, more=lambda user: {"cursor": cursors[user % data.GROUPS]})
    return paged.requests(scale=10)
