"""A person's data in teams and writings."""

from uuid import UUID

from datasources.database import lock
from datasources.files.tables import FILES
from datasources.writings import personal
from datasources.writings.tables.teams import AREA, STUDENTS, TEAMS, Student, TeamSecurityMode
from datasources.writings.teams import students_of_users
from resolvers.context import Context
from resolvers.personal_data import Export, PersonalData
from resolvers.writings.teams import links, roster


async def _export(ctx: Context, user_id: UUID) -> Export:
    """A linked account gets the work that it may read."""
    records = await personal.records(ctx.db, user_id)
    keys = [picture.pop("file_id") for picture in records["pictures"]]
    files = await ctx.reads.optional(FILES.by_id, keys)
    for picture, file in zip(records["pictures"], files, strict=True):
        picture["image"] = file
    return records


async def _erase(ctx: Context, user_id: UUID) -> None:
    await lock(ctx.db, user_id)
    for seen in await personal.students(ctx.db, user_id):
        student = await ctx.locked(STUDENTS, seen.id)
        if student is None or user_id not in (student.user_id, student.account_id):
            continue
        if student.user_id == user_id:
            await STUDENTS.delete(ctx.db, student.id)
        elif await _is_the_account(ctx, student):
            await roster.delete(ctx, student)
        else:
            await links.end(ctx, student)


async def _is_the_account(ctx: Context, student: Student) -> bool:
    """Any other linked student is another person, or can sign in without the account."""
    team = await ctx.row(TEAMS, student.team_id)
    return student.person_id == student.account_id and team.security_mode is TeamSecurityMode.OPEN


async def _owned_teams(ctx: Context, user_id: UUID) -> list[str]:
    return [team.name for team in await personal.owned_teams(ctx.db, user_id)]


async def _signs_in_with_pin(ctx: Context, user_id: UUID) -> bool:
    student = await ctx.reads.one(students_of_users, user_id)
    (team,) = await ctx.reads.optional(TEAMS.by_id, [student.team_id if student else None])
    return team is not None and team.require_pin


PERSONAL_DATA = [PersonalData(AREA, _export, _erase, _owned_teams, sole_holder=_signs_in_with_pin)]
