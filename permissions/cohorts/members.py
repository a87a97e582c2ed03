"""What a person is in a cohort, and the rules that follow from that alone."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from core.errors import forbidden
from datasources.cohorts import seats
from datasources.cohorts.rosters import ParticipantRole
from datasources.cohorts.tables import (
    Cohort,
    CohortLogEntry,
    CohortNotice,
    InspectedMessage,
    Participant,
)
from datasources.reads import Reads
from permissions.cohorts.rules import CohortRule
from permissions.rule import Ask, Checks, Verdict, given_facts
from permissions.viewer import Viewer


class Standing(NamedTuple):
    viewer: Viewer
    seat: Participant | None
    today: date

    @property
    def admin(self) -> bool:
        seated = self.seat is not None and self.seat.role is ParticipantRole.ADMIN
        return seated or self.viewer.super_admin


async def standings(reads: Reads, asks: Sequence[Ask]) -> list[Standing]:
    keys = [
        (row.group_id, viewer.user_id) if viewer.user_id and viewer.reaches(row.group_id) else None
        for viewer, row in asks
    ]
    found, today = await reads.optional(seats.held, keys), reads.clock.today()
    return [Standing(ask[0], seat, today) for ask, seat in zip(asks, found, strict=True)]


def seated(me: Standing, _: object = None) -> Verdict:
    return forbidden("You have no seat in this cohort.") if me.seat is None else None


def member(me: Standing, _: object = None) -> Verdict:
    return None if me.viewer.super_admin else seated(me)


def admin(me: Standing, _: object = None) -> Verdict:
    return None if me.admin else forbidden("Only this cohort's admins may do this.")


def may_touch(viewer: Viewer, *roles: ParticipantRole | None) -> Verdict:
    """For one who manages seats: `roles` are those that a seat has and is to have."""
    if viewer.super_admin or ParticipantRole.ADMIN not in roles:
        return None
    return forbidden("Only a super admin may grant ADMIN or change an admin's seat.")


def _holder(me: Standing, seat: Participant) -> Verdict:
    own = me.seat is not None and me.seat.id == seat.id
    return None if own else forbidden("This is someone else's seat.")


def _holder_or_admin(me: Standing, seat: Participant) -> Verdict:
    return None if me.admin else _holder(me, seat)


def _manager(me: Standing, seat: Participant) -> Verdict:
    return admin(me) or may_touch(me.viewer, seat.role)


_SHARED = (Cohort, Participant, CohortNotice)

CHECKS: Checks = {
    CohortRule.COHORT_MEMBER: given_facts(standings, member, *_SHARED),
    CohortRule.COHORT_SEATED: given_facts(standings, seated, *_SHARED),
    CohortRule.COHORT_ADMIN: given_facts(
        standings, admin, *_SHARED, CohortLogEntry, InspectedMessage
    ),
    CohortRule.COHORT_SEAT_HOLDER: given_facts(standings, _holder, Participant),
    CohortRule.COHORT_SEAT_HOLDER_OR_ADMIN: given_facts(standings, _holder_or_admin, Participant),
    CohortRule.COHORT_SEAT_MANAGER: given_facts(standings, _manager, Participant),
}
