"""Whether a page costs the same in a group with ten times the data, and at its far end."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from benchmarks import data, databases, servers, work
from benchmarks.answers import plain, unsealed
from benchmarks.load import Entrant, Request, compare
from benchmarks.rig import Rig
from benchmarks.work import Work, rate_for

TARGETS = {
    work.GUIDE_PAGE: 1.3,
    work.ONE_PLACE: 1.3,
    work.RELAY_PAGE: 1.3,
    work.SEARCH: 3,
    work.NEAREST: 3,
    work.COUNTED_CHAT: 1.3,
    work.BEHIND_WHISPERS: 1.3,
    work.COUNTED_BEHIND_WHISPERS: 1.3,
    work.COHORT_FEED: 1.3,
    work.COHORT_SCREEN: 1.3,
    work.COHORT_BOOKS: 10,  # It counts every submission, so it may grow as they do.
    work.WRITINGS_SCREEN: 1.3,
}
# The arguments of each first page; of the page at the far end; and what finds its cursor.
_FAR_ENDS = {
    work.GUIDE_PAGE: ("first: 50", "after", "guide", "places(last: 51)", "startCursor"),
    work.COUNTED_CHAT: ("last: 50", "before", "space", "messages(first: 51)", "endCursor"),
}


async def measure(rig: Rig) -> None:
    chosen = [one for one in TARGETS if rig.wants(one.name)]
    for data_set, group in groupby(chosen, lambda one: one.data_set):
        works = list(group)
        urls = [await databases.migrated(rig, data_set, scale) for scale in (1, 10)]
        starting = [servers.moim(rig, url, **rate_for(works)) for url in urls]
        async with servers.together(starting) as (usual, grown):
            if works[0] is chosen[0]:
                print("\nAt rest")
                rig.at_most("a worker's memory in MB", usual.megabytes, 150)
            for one in works:
                await _compare(rig, one, usual, grown)


async def _compare(rig: Rig, one: Work, usual: servers.Server, grown: servers.Server) -> None:
    entrants = [
        Entrant("the data set", usual, one.requests()),
        Entrant("ten times the data", grown, one.requests(scale=10)),
    ]
    if one in _FAR_ENDS:
        entrants.append(Entrant("ten times the data, last page", grown, await _far_end(grown, one)))
    await _check_sizes(entrants)
    base, *others = await compare(rig, one.name, entrants)
    for entrant, found in zip(entrants[1:], others, strict=True):
        what, ratio = "the time", base.per_second / found.per_second
        if one is work.COHORT_BOOKS:
            # What any request pays would hide a statement that grows faster than its rows.
            what, ratio = "Postgres's CPU", found.postgres / base.postgres
        rig.at_most(f"{one.name}, {entrant.label}, × {what}", ratio, TARGETS[one])


async def _check_sizes(entrants: Sequence[Entrant]) -> None:
    """A shorter answer would be quicker for no good reason."""
    answers = [await one.server.ask(*one.requests[0]) for one in entrants]
    sizes = {len(plain(unsealed(answer))) for answer in answers}
    if len(sizes) > 1:
        raise RuntimeError(f"The answers differ in their number of values: {sorted(sizes)}.")


async def _far_end(server: servers.Server, one: Work) -> list[Request]:
    size, side, root, listing, end = _FAR_ENDS[one]
    find = f"query($id: ID!) {{ {root}(id: $id) {{ list: {listing} {{ pageInfo {{ {end} }} }} }} }}"
    cursors = []
    for token, body in one.requests()[: data.GROUPS]:
        answer = await server.ask(token, {**body, "query": find})
        cursors.append({"cursor": answer[root]["list"]["pageInfo"][end]})
    query = one.query.replace(size, f"{size}, {side}: $cursor")
    paged = replace(
        one,
        query=query.replace("$id: ID!", "$id: ID!, $cursor: String"),
        variables=lambda user, scale: one.variables(user, scale) | cursors[user % data.GROUPS],
    )
    return paged.requests(scale=10)
