"""Moim against PostGraphile, its own reference executor, and a route written by hand."""

from collections.abc import Sequence
from contextlib import AsyncExitStack

from benchmarks import servers
from benchmarks.data import REVIEWS, data_set
from benchmarks.load import Entrant, compare
from benchmarks.rig import Rig, run_sql
from benchmarks.work import (
    CHAT_PAGE,
    COUNTED_CHAT_PAGE,
    CREATE_REVIEW,
    GUIDE_PAGE,
    ONE_PLACE,
    Work,
    plain,
)
from datasources.connections import connect

_COMPARED = 12


async def measure(rig: Rig) -> None:
    url = await data_set(rig)
    others = [
        servers.moim(rig, url, "Reference executor", executor="reference"),
        servers.by_hand(url),
    ]
    peer, reference, limit = await _ratios(rig, url, GUIDE_PAGE, others)
    rig.at_least("× PostGraphile", peer, 1.5)
    rig.at_least("× the reference executor", reference, 10)
    rig.at_least("× the route by hand", limit, 0.6)
    for work in (ONE_PLACE, CHAT_PAGE, COUNTED_CHAT_PAGE):
        rig.at_least("× PostGraphile", (await _ratios(rig, url, work))[0], 1)

    url = await data_set(rig, name="writes")
    # PostGraphile's insert leaves these to the database.
    defaults = "ALTER id SET DEFAULT gen_random_uuid(), ALTER created_at SET DEFAULT now()"
    await run_sql(url, f"ALTER TABLE reviews {defaults}")
    rig.at_least("× PostGraphile's bare insert", (await _ratios(rig, url, CREATE_REVIEW))[0], 0.5)
    await _check_writes(url)


async def _ratios(
    rig: Rig, url: str, work: Work, others: Sequence[servers.Starting] = ()
) -> list[float]:
    """Moim's throughput over that of the faster PostGraphile, and of each of `others`."""
    peers = [servers.postgraphile(url, kept_plans=kept) for kept in (False, True)]
    entrants, expected = [], None
    async with AsyncExitStack() as stack:
        for starting in (servers.moim(rig, url), *peers, *others):
            server = await stack.enter_async_context(starting)
            requests = work.requests(peer=starting in peers)
            answers = [plain(await server.ask(*request)) for request in requests[:_COMPARED]]
            expected = expected or answers
            if answers != expected or None in answers[0] or not answers[0]:
                raise RuntimeError(f"{server.name} gave other data than Moim, or none.")
            entrants.append(Entrant(server.name, server, requests))
        own, usual, kept, *rates = await compare(rig, work.title, entrants)
    return [own / rate for rate in (max(usual, kept), *rates)]


async def _check_writes(url: str) -> None:
    """Each review of Moim's must have come with its stats and its event."""
    connection = await connect(url)
    try:
        written, counted, announced = await connection.fetchval(
            """SELECT ARRAY[(SELECT count(*) FROM reviews WHERE xmin IN (SELECT xmin FROM events)),
                            (SELECT sum(review_count) - $1 FROM places),
                            (SELECT count(*) FROM events WHERE kind = 'ReviewPosted')]""",
            REVIEWS,
        )
    finally:
        await connection.close()
    if not 0 < written == counted == announced:
        raise RuntimeError(f"{written} reviews, {counted} in the stats, {announced} events.")
