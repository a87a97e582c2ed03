"""The proof that the access matrix can fail. `.ci/contract` runs this file."""

from contextlib import aclosing, contextmanager
from dataclasses import replace

import pytest
from structlog.testing import capture_logs

from gateway.contract.sdl import elements, rule_of
from gateway.contract.verify import chosen
from gateway.policy.startup import load_api
from permissions.accounts import AccountRule
from permissions.checks import CHECKS
from tests.contract.stages import PROBES, SCHEMA, staged

pytestmark = pytest.mark.timeout(1800)

# Without its own rule, each of these fields still refuses the same people.
GUARDED_TWICE = {}


@pytest.fixture(autouse=True)
def quiet():
    """A resolver may fail on someone whom its rule should have kept out."""
    with capture_logs():
        yield


async def allow_all(reads, asks):
    return [None] * len(asks)


async def trips(stage, probes):
    """Whether a persona whom the matrix denies is no longer denied."""
    for persona in stage.tokens:
        denied = [probe for probe in probes if persona not in stage.allowed(probe)]
        async with aclosing(stage.mismatches(denied, [persona])) as found:
            async for _ in found:
                return True
    return False


@contextmanager
def rule_loosened(rule):
    """To everyone who is signed in, so that a visitor alone cannot give it away."""
    check = CHECKS[rule]
    signed_out = check.signed_out or rule is AccountRule.SIGNED_IN
    CHECKS[rule] = replace(check, decide=allow_all, signed_out=signed_out)
    try:
        yield
    finally:
        CHECKS[rule] = check


@contextmanager
def field_loosened(binding):
    """As if its directive had been changed to SIGNED_IN, or from that to `@public`."""
    rule = binding.rule
    looser = None if rule is AccountRule.SIGNED_IN else AccountRule.SIGNED_IN
    object.__setattr__(binding, "rule", looser)
    try:
        yield
    finally:
        object.__setattr__(binding, "rule", rule)


async def test_loosening_any_one_rule_trips_the_matrix(start_demo):
    used = {rule_of(element) for _, element in elements(SCHEMA)}
    unnoticed = []
    async with staged(start_demo) as stage:
        for rule in (one for one in CHECKS if one.name in used):
            probes = chosen(SCHEMA, stage, PROBES, [rule.name])
            with rule_loosened(rule):
                if not await trips(stage, probes):
                    unnoticed.append(rule.name)
        # Else a trip could come from something that the attempts had left behind.
        assert not await trips(stage, PROBES)
    assert unnoticed == []


async def test_loosening_any_one_field_trips_the_matrix(start_demo):
    bindings = [one for kind in load_api().bindings.values() for one in kind.values() if one.rule]
    unnoticed = []
    async with staged(start_demo) as stage:
        for binding in bindings:
            probes = [probe for probe in PROBES if binding.name in probe.covers]
            with field_loosened(binding):
                if not await trips(stage, probes):
                    unnoticed.append(binding.name)
        assert not await trips(stage, PROBES)
    print("UNNOTICED", len(bindings), unnoticed)
    assert sorted(set(unnoticed) - GUARDED_TWICE.keys()) == []
