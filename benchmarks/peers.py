"""Moim against its release, PostGraphile and Mercurius."""

from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack
from itertools import groupby
from typing import NamedTuple

from benchmarks import databases, servers, spellings, work
from benchmarks.answers import plain, unsealed
from benchmarks.load import Entrant, compare
from benchmarks.rig import Rig
from benchmarks.sets.places import REVIEWS
from benchmarks.sets.spaces import MESSAGES
from benchmarks.work import Work, rate_for

TARGETS: dict[Work, dict[str, float | None]] = {
    work.GUIDE_PAGE: {"release": None, "postgraphile": 2.5, "mercurius": 2},
    work.ONE_PLACE: {"release": None, "postgraphile": 1.1, "mercurius": None},
    work.RELAY_PAGE: {"release": 1.5},
    work.CHAT: {"release": None, "postgraphile": 1.6, "mercurius": None},
    work.COUNTED_CHAT: {"release": None, "postgraphile": 1.6, "mercurius": None},
    work.COHORT_SCREEN: {"release": 1.5},
    work.WRITINGS_SCREEN: {"release": 1.5},
    work.STUDY_SCREEN: {"release": 1.5},
    work.CREATE_REVIEW: {"release": None, "postgraphile": 0.4},
    work.SEND_MESSAGE: {"release": 1.6},
}
"""Who takes part, and the least that Moim's rate must be over theirs. None is only shown."""

_POSTGRES_CPU = 1.15
_COMPARED = 12
_TITLES = {"release": "the release", "postgraphile": "PostGraphile", "mercurius": "Mercurius"}
_SPELLINGS: dict[str, Callable[[Work], Work]] = {
    "postgraphile": spellings.for_postgraphile,
    "mercurius": spellings.for_mercurius,
}
# The counts of each write's effects, which must all be the same.
_EFFECTS = {
    work.CREATE_REVIEW: f"""SELECT ARRAY[(SELECT count(*) - {REVIEWS} FROM reviews),
        (SELECT sum(review_count) - {REVIEWS} FROM places),
        (SELECT count(*) FROM events WHERE kind = 'ReviewPosted')]""",
    work.SEND_MESSAGE: f"""SELECT ARRAY[(SELECT count(*) - {MESSAGES} FROM chat_messages),
        (SELECT count(*) FROM events WHERE kind = 'ChatMessagePosted')]""",
}
# PostGraphile's insert leaves these to the database.
_DEFAULTS = """ALTER TABLE reviews
    ALTER id SET DEFAULT gen_random_uuid(), ALTER created_at SET DEFAULT now()"""


class Contender(NamedTuple):
    kind: str
    server: servers.Server


async def measure(rig: Rig) -> None:
    chosen = [one for one in TARGETS if rig.wants(one.name)]
    for _, group in groupby(chosen, lambda one: (one.data_set, one.writes)):
        await _measure_group(rig, list(group))


async def _measure_group(rig: Rig, works: Sequence[Work]) -> None:
    """Reads of one data set share their servers. For a write, each kind has a copy of the data."""
    data_set, writes, settings = works[0].data_set, works[0].writes, rate_for(works)
    kinds = {kind for one in works for kind in TARGETS[one] if kind in rig.against}
    urls = dict.fromkeys(["moim", *kinds], await databases.migrated(rig, data_set))
    if "release" in kinds:
        urls["release"] = await databases.released(rig, data_set)
    async with AsyncExitStack() as stack:
        if writes:
            for kind, url in urls.items():
                urls[kind] = await stack.enter_async_context(databases.writable(rig, url))
        starting = [("moim", servers.moim(rig, urls["moim"], **settings))]
        if "release" in kinds:
            starting.append(("release", servers.released(rig, urls["release"], **settings)))
        if "postgraphile" in kinds:
            url = urls["postgraphile"]
            if writes:
                await databases.run_sql(url, _DEFAULTS)
            for kept in (False, True):
                starting.append(("postgraphile", servers.postgraphile(url, kept_plans=kept)))
        if "mercurius" in kinds:
            starting.append(("mercurius", servers.mercurius(urls["mercurius"])))
        async with servers.together([one for _, one in starting]) as running:
            own, *others = map(Contender, [kind for kind, _ in starting], running)
            for one in works:
                await _compare(rig, one, own.server, [c for c in others if c.kind in TARGETS[one]])
        if writes:
            counts = await databases.fetch(urls["moim"], _EFFECTS[works[0]])
            if not 0 < min(counts) == max(counts):
                raise RuntimeError(f"The rows, stats and events of {works[0].name} are {counts}.")


async def _compare(rig: Rig, one: Work, moim: servers.Server, others: Sequence[Contender]) -> None:
    entrants = [Entrant(moim.name, moim, one.requests())]
    expected = await _answers(entrants[0])
    for kind, server in others:
        spelled = _SPELLINGS[kind](one) if kind in _SPELLINGS else one
        entrants.append(Entrant(server.name, server, spelled.requests()))
        found = await _answers(entrants[-1])
        if not (found == expected if spelled is one else plain(found) == plain(expected)):
            raise RuntimeError(f"{server.name} gave other data than Moim for {one.name}.")
    own, *figures = await compare(rig, one.name, entrants)
    for kind, target in TARGETS[one].items():
        theirs = [found for c, found in zip(others, figures, strict=True) if c.kind == kind]
        if not theirs:
            continue
        best = max(theirs)
        what, ratio = f"{one.name}, × {_TITLES[kind]}", own.per_second / best.per_second
        if target is None:
            print(f"         {what}: {ratio:.2f}", flush=True)
        else:
            rig.at_least(what, ratio, target)
        # One place is no list, and costs Postgres too little for the clock's ticks to measure.
        if kind == "release" and one is not work.ONE_PLACE:
            what = f"{one.name}, Postgres's CPU × the release's"
            rig.at_most(what, own.postgres / best.postgres, _POSTGRES_CPU)


async def _answers(entrant: Entrant) -> list[object]:
    return [unsealed(await entrant.server.ask(*one)) for one in entrant.requests[:_COMPARED]]
