"""Asks a rule about many viewers and things at once."""

from collections.abc import Sequence

from core.choice import merged
from core.errors import unauthenticated
from datasources.reads import Reads
from permissions import accounts, admin, cohorts, memberships, places, spaces, study, writings
from permissions.rule import Ask, Checks, Rule, Verdict
from permissions.viewer import Viewer

_AREAS = (accounts, admin, cohorts, memberships, places, spaces, study, writings)
CHECKS: Checks = {rule: check for area in _AREAS for rule, check in area.CHECKS.items()}
RULES = merged(Rule)


def needs_sign_in(rule: Rule | None, viewer: Viewer) -> bool:
    return viewer.user_id is None and rule is not None and not CHECKS[rule].signed_out


async def verdicts(reads: Reads, rule: Rule, asks: Sequence[Ask]) -> Sequence[Verdict]:
    check = CHECKS[rule]
    known = asks if check.signed_out else [ask for ask in asks if ask[0].user_id is not None]
    decided = await check.decide(reads, known) if known else ()
    if len(decided) != len(known):
        raise RuntimeError(f"{rule} gave {len(decided)} verdicts for {len(known)} asks")
    if len(known) == len(asks):
        return decided
    rest = iter(decided)
    return [unauthenticated() if viewer.user_id is None else next(rest) for viewer, _ in asks]


async def require(reads: Reads, rule: Rule, viewer: Viewer, subject: object) -> None:
    (denial,) = await verdicts(reads, rule, [(viewer, subject)])
    if denial:
        raise denial
