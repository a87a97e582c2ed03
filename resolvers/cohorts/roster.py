"""Importing a roster: all or nothing, and safe to repeat."""

from dataclasses import dataclass
from uuid import UUID

from core.choice import Choice
from core.errors import Reason, forbidden
from datasources.cohorts import seats
from datasources.cohorts.choices import CohortAction
from datasources.cohorts.rosters import ParticipantRole, Roster, RosterRow, read_roster
from datasources.cohorts.tables import COHORTS, Cohort, Participant
from datasources.database import lock
from datasources.sheets.problems import Problem
from permissions.checks import require
from permissions.cohorts.members import may_touch
from permissions.cohorts.rules import CohortRule
from resolvers.cohorts import log
from resolvers.cohorts.participants import loses_claim
from resolvers.context import Context
from resolvers.files.attaching import read_document

_RESET = Reason(
    "ROSTER_CLAIM_RESET",
    "Making this person an admin resets their claim. They will need an invitation.",
)


class RosterChange(Choice):
    """What a row of a roster does."""

    ADDED = "ADDED", "Its phone is new, and gets a seat."
    UPDATED = "UPDATED", "Its phone's seat gets this name and role."
    UNCHANGED = "UNCHANGED", "Its phone's seat is like this already."


@dataclass(frozen=True)
class ImportedRow(RosterRow):
    change: RosterChange
    previous_role: ParticipantRole | None


@dataclass(frozen=True)
class Report:
    dry_run: bool
    rows: list[ImportedRow]
    warnings: list[Problem]

    def count(self, change: RosterChange) -> int:
        return sum(row.change is change for row in self.rows)


async def import_roster(ctx: Context, cohort: Cohort, file_id: UUID, dry_run: bool) -> Report:
    """Stepwise: the file is fetched and read before the cohort is locked."""
    roster = await read_document(ctx, file_id, read_roster)
    async with ctx.transaction() as ctx:
        await lock(ctx.db, cohort.id)
        # Meanwhile the cohort may have been deleted, or the admin's seat reset.
        await ctx.row(COHORTS, cohort.id)
        await require(ctx.reads, CohortRule.COHORT_ADMIN, ctx.viewer, cohort)
        return await _apply(ctx, cohort, roster, dry_run)


async def _apply(ctx: Context, cohort: Cohort, roster: Roster, dry_run: bool) -> Report:
    """People whom the file leaves out keep their seats."""
    actor = await log.actor(ctx, cohort)
    known = await seats.by_phones(ctx.db, cohort.id, [person.phone for person in roster.people])
    rows = [_compared(person, known.get(person.phone)) for person in roster.people]
    changed = [row for row in rows if row.change is not RosterChange.UNCHANGED]
    for row in changed:
        if denial := may_touch(ctx.viewer, row.role, row.previous_role):
            raise forbidden(Problem(denial.message, row.row).message)
    reset = [
        row for row in changed if row.phone in known and loses_claim(known[row.phone], row.role)
    ]
    if changed and not dry_run:
        await seats.vacate(ctx.db, [known[row.phone].id for row in reset])
        await seats.save_roster(ctx.db, cohort.id, changed, ctx.now)
        for seat in (known[row.phone] for row in reset):
            await actor.record(CohortAction.COHORT_SEAT_RESET, seat, seat_id=seat.id)
        await actor.record(CohortAction.COHORT_ROSTER_IMPORTED, cohort, count=len(changed))
    warnings = [*roster.warnings, *(Problem(_RESET, row.row, "role") for row in reset)]
    warnings += [
        Problem(
            Reason(
                "ROSTER_ROLE_LOST",
                "This seat has the role {role}, and loses it.",
                role=row.previous_role,
            ),
            row.row,
            "role",
        )
        for row in changed
        if row.role is ParticipantRole.PARTICIPANT and row.previous_role not in (None, row.role)
    ]
    return Report(dry_run, rows, sorted(warnings, key=lambda warning: warning.row or 0))


def _compared(person: RosterRow, seat: Participant | None) -> ImportedRow:
    if seat is None:
        return ImportedRow(**vars(person), change=RosterChange.ADDED, previous_role=None)
    same = (seat.name, seat.role) == (person.name, person.role)
    change = RosterChange.UNCHANGED if same else RosterChange.UPDATED
    return ImportedRow(**vars(person), change=change, previous_role=seat.role)
