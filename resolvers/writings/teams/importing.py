"""Importing a class list: all or nothing, and safe to repeat."""

from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

from core.errors import Reason, unavailable
from datasources.database import lock
from datasources.pins import hash_pin
from datasources.writings import teams as queries
from datasources.writings.language.codes import name_key, new_pin
from datasources.writings.rosters import Listed, read_roster
from datasources.writings.tables.teams import AREA, TEAMS, Student, Team, TeamAction
from permissions.checks import require
from permissions.writings.rules import WritingRule
from resolvers.context import Context
from resolvers.files.attaching import read_document
from resolvers.writings.teams import roster


@dataclass
class ImportedRow:
    row: int
    name: str
    is_new: bool
    pin: str | None
    student: Student | None = None


async def import_students(
    ctx: Context, team: Team, file_id: UUID, dry_run: bool
) -> list[ImportedRow]:
    """Stepwise: every save of the class waits for the team's lock, so the slow work comes first."""
    listed = await read_document(ctx, file_id, read_roster)
    rows = await _compared(ctx, team, listed)
    new = [row for row in rows if row.is_new]
    if dry_run or not new:
        return rows
    pins = [one.pin or (new_pin() if team.require_pin else None) for one in new]
    # One at a time, which leaves the worker's other threads to those who are signing in.
    hashes = [await hash_pin(pin) if pin else None for pin in pins]
    async with ctx.transaction() as ctx:
        await lock(ctx.db, team.id)
        await require(ctx.reads, WritingRule.TEAM_OWNER, ctx.viewer, team)
        mode = (await ctx.row(TEAMS, team.id)).security_mode
        if mode is not team.security_mode or await _compared(ctx, team, listed) != rows:
            # Not a result: under a twin's idempotency key, it could displace the one with the PINs.
            raise unavailable(
                Reason("TEAM_CHANGED", "The team changed during the import. Try again.")
            )
        for one, pin, pin_hash in zip(new, pins, hashes, strict=True):
            one.pin, one.student = pin, await roster.enrol(ctx, team, one.name, pin_hash=pin_hash)
        await ctx.audit(AREA, team.id, TeamAction.STUDENTS_IMPORTED)
    return rows


async def _compared(ctx: Context, team: Team, listed: Sequence[Listed]) -> list[ImportedRow]:
    """A name that the team has is left as it is, PIN included."""
    taken = set(map(name_key, (await queries.roster(ctx.db, team.id)).values()))
    rows = []
    for row, name, pin in listed:
        is_new = name_key(name) not in taken
        rows.append(ImportedRow(row, name, is_new, pin if is_new else None))
    await roster.require_room(ctx, team, sum(one.is_new for one in rows))
    return rows
