"""What a person is in a cohort, and the rules that follow from that alone."""

from collections.abc import Sequence

from core.errors import Reason, forbidden
from datasources.cohorts import seats
from datasources.cohorts.rosters import ParticipantRole
from datasources.cohorts.tables import (
    Cohort,
    CohortLogEntry,
    CohortNotice,
    InspectedMessage,
    Participant,
)
from datasources.conditions import any_of, is_set
from datasources.policies import Clause, allow, need
from datasources.reads import Reads
from permissions.checks import verdicts
from permissions.cohorts.rules import CohortRule
from permissions.row_rules import VIEWER, Standing, row_rule
from permissions.rule import Ask, Check, Checks, Verdict
from permissions.viewer import Viewer

SEAT = Standing(seats.held, Participant)
ME = SEAT.columns
IS_MEMBER = any_of(VIEWER.super_admin, is_set(ME.id))
IS_ADMIN = any_of(VIEWER.super_admin, ME.role == ParticipantRole.ADMIN)

_NO_SEAT = forbidden(Reason("NOT_A_MEMBER", "You have no seat in this cohort."))
MEMBER = need(IS_MEMBER, _NO_SEAT)
_ADMIN = need(
    IS_ADMIN, forbidden(Reason("COHORT_ADMIN_ONLY", "Only this cohort's admins may do this."))
)


def may_touch(viewer: Viewer, *roles: ParticipantRole | None) -> Verdict:
    """For one who manages seats: `roles` are those that a seat has and is to have."""
    if viewer.super_admin or ParticipantRole.ADMIN not in roles:
        return None
    return forbidden(
        Reason("SUPER_ADMIN_ONLY", "Only a super admin may grant ADMIN or change an admin's seat.")
    )


def _holder(seat: Participant) -> list[Clause]:
    return [need(ME.id == seat.id, forbidden(Reason("NOT_YOURS", "This is someone else's seat.")))]


async def _manager(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    denials = await verdicts(reads, CohortRule.COHORT_ADMIN, asks)
    return [
        denial or may_touch(viewer, seat.role)
        for (viewer, seat), denial in zip(asks, denials, strict=True)
    ]


_SHARED = (Cohort, Participant, CohortNotice)

CHECKS: Checks = {
    CohortRule.COHORT_MEMBER: row_rule(lambda _: [MEMBER], *_SHARED),
    CohortRule.COHORT_SEATED: row_rule(lambda _: [need(is_set(ME.id), _NO_SEAT)], *_SHARED),
    CohortRule.COHORT_ADMIN: row_rule(
        lambda _: [_ADMIN], *_SHARED, CohortLogEntry, InspectedMessage
    ),
    CohortRule.COHORT_SEAT_HOLDER: row_rule(_holder, Participant),
    CohortRule.COHORT_SEAT_HOLDER_OR_ADMIN: row_rule(
        lambda seat: [allow(IS_ADMIN), *_holder(seat)], Participant
    ),
    CohortRule.COHORT_SEAT_MANAGER: Check(_manager, (Participant,), standing=SEAT.relation),
}
