"""Asks a rule about many viewers and things at once."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any
from uuid import UUID

from core.errors import ApiError, Code, Reason, SetupError, forbidden, unauthenticated
from datasources.reads import Reads
from permissions.rule import Ask, Checks, Rule, Verdict
from permissions.viewer import SIGNED_OUT, Viewer

_NOBODY = UUID(int=0)

CHECKS: Checks = {}
"""The check of every rule that was declared in this process."""


class Rules:
    """One area's rules, each with its check. They can be asked from the moment this is made."""

    def __init__(self, checks: Checks) -> None:
        declared_in = {rule: type(rule) for rule in CHECKS}
        for rule in checks:
            if (other := declared_in.get(rule, type(rule))) is not type(rule):
                raise SetupError(f"the rule {rule} is taken, by {other.__module__}")
        self.members = [
            rule for kind in dict.fromkeys(type(one) for one in checks) for rule in kind
        ]
        CHECKS.update(checks)


def needs_sign_in(rule: Rule | None, viewer: Viewer) -> bool:
    return viewer.user_id is None and rule is not None and not CHECKS[rule].signed_out


def refusal_of_strangers(viewer: Viewer) -> ApiError:
    """For someone whom a rule counts as signed out."""
    return (
        forbidden(Reason("API_KEY_NOT_ALLOWED", "An API key opens only its owner's spaces."))
        if viewer.api_key
        else unauthenticated()
    )


async def verdicts(reads: Reads, rule: Rule, asks: Sequence[Ask]) -> Sequence[Verdict]:
    if CHECKS[rule].api_keys or not any(viewer.api_key for viewer, _ in asks):
        return await _decide(reads, rule, asks)
    # To every other rule a key is a visitor, so no area can let one in by oversight.
    plain = [(SIGNED_OUT if viewer.api_key else viewer, subject) for viewer, subject in asks]
    return [
        refusal_of_strangers(viewer)
        if viewer.api_key and denial and denial.code is Code.UNAUTHENTICATED
        else denial
        for (viewer, _), denial in zip(asks, await _decide(reads, rule, plain), strict=True)
    ]


async def verdicts_on(
    reads: Reads, rule: Rule, viewer: Viewer, subjects: Sequence[Any]
) -> Sequence[Verdict]:
    """For one viewer and a column of things, as in a query."""
    return await verdicts(reads, rule, list(zip(repeat(viewer), subjects)))


async def _decide(reads: Reads, rule: Rule, asks: Sequence[Ask]) -> Sequence[Verdict]:
    check = CHECKS[rule]
    known = asks if check.signed_out else [ask for ask in asks if ask[0].user_id is not None]
    if check.about and not check.any_group:
        known = [_within_reach(*ask) if ask[0].scope_id else ask for ask in known]
    decided = await check.decide(reads, known) if known else ()
    if len(decided) != len(known):
        raise RuntimeError(f"{rule} gave {len(decided)} verdicts for {len(known)} asks")
    if len(known) == len(asks):
        return decided
    rest = iter(decided)
    return [unauthenticated() if viewer.user_id is None else next(rest) for viewer, _ in asks]


def _within_reach(viewer: Viewer, subject: Any) -> Ask:
    """Outside its one group a weak sign-in is nobody, so no check can match it to a row there."""
    reaches = viewer.api_key or viewer.scope_id == getattr(subject, "group_id", None)
    return (viewer if reaches else replace(viewer, user_id=_NOBODY)), subject


async def require(reads: Reads, rule: Rule, viewer: Viewer, subject: object) -> None:
    (denial,) = await verdicts(reads, rule, [(viewer, subject)])
    if denial:
        raise denial
