"""No input to any field is an internal error, and none past a stated limit is taken."""

import re
from random import Random

import pytest

from core import ids, text
from core.areas import load_areas
from gateway.jobs import jobs_of
from gateway.policy import inputs
from resolvers.jobs import Schedule
from tests.bad_input.extent import SEED, WHOLE, whole_only
from tests.bad_input.targets import targets

_PARTS = 4
_TAKING_AWAY = re.compile("delete|erase|kick|leave|remove|reset|revoke|signOut|suspend|unlink")


@pytest.mark.skipif(WHOLE, reason="the whole run covers it")
async def test_a_few_fields(start_run):
    run = await start_run()
    for target in Random(SEED).sample(targets(run.world.api), 8):
        await run.spoil(target, most=8)
    assert not run.faults, "\n".join(run.faults)
    assert run.outcomes["OK"]


@whole_only
@pytest.mark.timeout(1_800)
@pytest.mark.parametrize("part", range(_PARTS))
async def test_every_field(run, part):
    every = targets(run.world.api)
    own = every[part::_PARTS]
    for target in own:
        await run.spoil(target)
    print(f"\nSeed {SEED}: {len(own)} fields, {run.outcomes.total():,} calls,", end=" ")
    print(f"{run.outcomes['OK']:,} taken. No good call for {run.unreached}")
    # Some need what the demo lacks, such as a device that answers or a one-time code.
    assert len(run.unreached) < 0.15 * len(own)
    await _use_what_was_taken(run, every)
    assert not run.faults, "\n".join(run.faults[:20])


async def _use_what_was_taken(run, every):
    """With odd values stored all over, every query, export and job must still work."""
    random, moim = Random(SEED), run.world.moim
    for name, calls in run.taken.items():
        if name.startswith("Mutation.") and not _TAKING_AWAY.search(name):
            for call in random.sample(calls, min(4, len(calls))):
                await run.send(call)
    for target in every:
        if target.kind == "query":
            await run.good_call(target, random)
    for client in moim.personas.values():
        made = await client.attempt("createDataExport", "url")
        if made.outcome == "OK":
            assert (await moim.http.get(made.value["url"])).status_code == 200
    await moim.run_queued()
    for job in jobs_of(load_areas()):
        if isinstance(job, Schedule):
            await job.run(moim.services)


@whole_only
async def test_the_run_notices_a_missing_check(start_run, monkeypatch):
    run = await start_run()
    named = {target.name: target for target in targets(run.world.api)}

    monkeypatch.setattr(text, "_UNSTORABLE", re.compile("(?!)"))
    await run.spoil(named["Mutation.sendChatMessage"])
    assert any("INTERNAL" in fault and "a\\x00b" in fault for fault in run.faults)

    run.faults.clear()
    monkeypatch.setattr(inputs, "key_of", lambda _, value: ids.split_id(value)[1])
    await run.spoil(named["Query.space"])
    assert ["was taken" in fault for fault in run.faults] == [True]
