"""Every connection gives each persona exactly the rows that its rule admits one by one."""

from functools import lru_cache, partial

import pytest

from datasources.cohorts.listings import COHORT_MATCHES
from datasources.listing import ListReader
from datasources.spaces.listings import READABLE_MESSAGES
from gateway.policy.startup import load_api
from tests.lists.hard_cases import with_hard_cases
from tests.lists.sweep import Sweep

# Without rows that these hide, the sweep could not tell a filter from none.
FILTERED = {
    "Space.messages",
    "Guide.changeRequests",
    "Place.reviews",
    "Cohort.matches",
    "Viewer.cohorts",
    "Team.writings",
    "Student.writings",
    "Viewer.teams",
    "Query.topics",
}


@pytest.fixture
async def sweep(start_demo):
    moim = await start_demo(max_aliases=500, max_cost=10**7)
    tokens, ids = await with_hard_cases(moim)
    assert {"visitor", "api-key", "space-guest"} <= tokens.keys()
    return Sweep(moim, tokens, ids)


async def test_every_list_holds_what_its_rule_admits(sweep):
    await sweep.run()
    assert sweep.faults == []
    bindings = [one for fields in load_api().bindings.values() for one in fields.values()]
    unreached = {one.name for one in bindings if one.paged} - sweep.with_rows
    assert not unreached, "Give these a row in the demo, or in hard_cases.py."
    assert sweep.with_hidden_rows >= FILTERED


async def test_a_loose_filter_and_a_tight_one_each_trip_the_sweep(sweep, monkeypatch):
    def spoil(listing, change):
        sound = listing.filters
        monkeypatch.setattr(
            listing, "filters", lambda *given: change(sound(*given)) if given[2] else sound(*given)
        )
        monkeypatch.setattr(listing, "readers", lru_cache(partial(ListReader, listing)))

    spoil(COHORT_MATCHES, lambda filters: filters._replace(each="TRUE"))
    spoil(READABLE_MESSAGES, lambda filters: filters._replace(branches=filters.branches[:-1]))
    await sweep.run(only={"Cohort.matches", "Space.messages"})
    for connection, persona in (
        ("Cohort.matches", "cohort-participant"),  # They must not get a coming match.
        ("Space.messages", "space-participant"),  # They must get their party's messages.
    ):
        for part in ("Backward edges", "Forward totalCount", "the listing"):
            assert f"{connection}: {part} of {persona}" in sweep.faults
    assert not [fault for fault in sweep.faults if fault.endswith("of cohort-admin")]
