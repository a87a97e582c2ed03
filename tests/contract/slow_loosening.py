"""The proof that the access matrix can fail. `.ci/contract` runs this file."""

from contextlib import aclosing, contextmanager, nullcontext
from dataclasses import replace
from functools import partial

import pytest
from structlog.testing import capture_logs

from gateway.contract.sdl import elements, rule_of
from gateway.contract.verify import chosen
from gateway.operations.documents import Documents
from gateway.policy.startup import load_api
from permissions.accounts import AccountRule
from permissions.checks import CHECKS
from tests.contract.stages import PROBES, SCHEMA, staged
from tests.executor.planted import FAULTS

pytestmark = pytest.mark.timeout(1800)

# Loosening one of these lets nobody in, since a second rule refuses the same people. So the two
# are loosened together.
GUARDED_TWICE = {
    # The rule of the field's result.
    "Guide.owner": "GUIDE_MEMBER",
    "Place.createdBy": "GUIDE_MEMBER",
    "Query.auditLog": "AUDIT_READ",
    "Query.learner": "STUDY_OWNER_OR_ADMIN",
    "Query.moderationQueue": "REPORTS_READ",
    "Query.share": "STUDY_OWNER_OR_ADMIN",
    "Query.userAccount": "USERS_READ",
    "Space.owner": "SPACE_MEMBER_OR_SELF",
    "Space.stats": "SPACE_STAFF",
    "Viewer.billing": "BILLING_READER",
    "Viewer.study": "STUDY_OWNER_OR_ADMIN",
    # The rule of the thing that its id names.
    "Mutation.answerQuizQuestion": "STUDY_OWNER",
    "Mutation.deleteShare": "STUDY_OWNER_OR_ADMIN",
    "Mutation.finishQuiz": "STUDY_OWNER",
    "Mutation.joinSpaceParty": "SPACE_MEMBER",
    "Mutation.leaveSpaceParty": "SPACE_MEMBER",
    "Mutation.markConversationRead": "CONVERSATION_PARTY",
    "Mutation.revokeAccessToken": "TOKEN_HOLDER",
    "Mutation.revokeApiKey": "API_KEY_HOLDER",
    "Mutation.setGiftCodeDisabled": "ADMIN",
    "Query.searchBooks": "COHORT_MEMBER",
    "Subscription.cohortEvents": "COHORT_MEMBER",
    # Its resolver asks again, under the group's lock.
    "Mutation.createTopic": "WRITER",
    "Mutation.createWriting": "WRITER",
    "Mutation.recordWritingAttendance": "WRITER",
    "Mutation.submitLessonAttempt": "WRITER",
    # The rule of the field that leads to it.
    "BILLING_READER": "FULL_ACCOUNT",
}
# Made public, it still refuses a visitor, who has no cards to study.
CANNOT_OPEN = ["Mutation.startStudySession"]


def rules():
    """They are known only once the server has loaded its areas."""
    return {rule.name: rule for rule in CHECKS}


@pytest.fixture(autouse=True)
def quiet():
    """A resolver may fail on someone whom its rule should have kept out."""
    with capture_logs():
        yield


async def allow_all(reads, asks):
    return [None] * len(asks)


async def trips(stage, probes):
    """The first persona and row that the matrix denies, and the server does not."""
    for persona in stage.tokens:
        denied = [probe for probe in probes if persona not in stage.allowed(probe)]
        async with aclosing(stage.mismatches(denied, [persona])) as found:
            async for mismatch in found:
                return mismatch
    return None


@contextmanager
def rule_loosened(rule):
    """To everyone who is signed in, so that a visitor alone cannot give it away."""
    check = CHECKS[rule]
    signed_out = check.signed_out or rule is AccountRule.SIGNED_IN
    CHECKS[rule] = replace(
        check, decide=allow_all, clauses=dict.fromkeys(check.clauses, ()), signed_out=signed_out
    )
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


def loosenings(stage):
    """The name of each rule and guarded field, a way to loosen it, and the rows about it."""
    used = {rule_of(element) for _, element in elements(SCHEMA)}
    for name, rule in rules().items():
        if name in used:
            yield name, partial(rule_loosened, rule), chosen(SCHEMA, stage, PROBES, [name])
    for kind in load_api().bindings.values():
        for binding in (one for one in kind.values() if one.rule):
            probes = [probe for probe in PROBES if binding.name in probe.covers]
            yield binding.name, partial(field_loosened, binding), probes


@pytest.fixture
def replan(monkeypatch):
    """Makes the server forget its documents, whose plans hold the rules as they were."""
    caches, start = [], Documents.__init__

    def noted(self, *arguments):
        start(self, *arguments)
        caches.append((self, arguments))

    monkeypatch.setattr(Documents, "__init__", noted)
    return lambda: [start(one, *arguments) for one, arguments in caches]


async def test_a_fault_in_the_generated_sql_trips_the_matrix(start_demo, replan, monkeypatch):
    probes = [
        probe for probe in PROBES if probe.row.file == "places.toml" and probe.kind == "query"
    ]
    async with staged(start_demo) as stage:
        assert await trips(stage, probes) is None
        for name, plant in FAULTS.items():
            with monkeypatch.context() as patch:
                plant(patch)
                replan()
                assert await trips(stage, probes), name


async def test_loosening_any_one_rule_or_field_trips_the_matrix(start_demo, replan):
    unnoticed = []
    async with staged(start_demo) as stage:
        for name, loosened, probes in loosenings(stage):
            second = GUARDED_TWICE.get(name)
            with loosened(), rule_loosened(rules()[second]) if second else nullcontext():
                replan()
                if not await trips(stage, probes):
                    unnoticed.append(name)
        assert unnoticed == CANNOT_OPEN
        # Else a trip could come from something that the attempts had left behind.
        replan()
        assert await trips(stage, PROBES) is None
