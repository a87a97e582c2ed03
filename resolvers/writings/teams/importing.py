"""Importing a class list: all or nothing, and safe to repeat."""

import asyncio
from dataclasses import dataclass
from uuid import UUID

from core.writing.codes import name_key, new_pin
from core.writing.rosters import read_roster
from datasources.pins import hash_pin
from datasources.writings import teams as queries
from datasources.writings.tables.teams import Student, Team, TeamAction
from resolvers.context import Context
from resolvers.files.attaching import read_document
from resolvers.writings.teams import log, roster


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
    """A name that the team has is left as it is, PIN included."""
    listed = await read_document(ctx, file_id, read_roster)
    taken = set(map(name_key, (await queries.roster(ctx.db, team.id)).values()))
    rows = []
    for row, name, pin in listed:
        is_new = name_key(name) not in taken
        rows.append(ImportedRow(row, name, is_new, pin if is_new else None))
    new = [row for row in rows if row.is_new]
    await roster.require_room(ctx, team, len(new))
    if dry_run or not new:
        return rows
    for one in new:
        one.pin = one.pin or (new_pin() if team.require_pin else None)
    hashes = iter(await asyncio.gather(*(hash_pin(one.pin) for one in new if one.pin)))
    for one in new:
        pin_hash = next(hashes) if one.pin else None
        one.student = await roster.enrol(ctx, team, one.name, pin_hash=pin_hash)
    await log.record(ctx, TeamAction.STUDENTS_IMPORTED, team.id)
    return rows
