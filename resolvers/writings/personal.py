"""A person's data in teams and writings."""

from uuid import UUID

from datasources.database import lock
from datasources.files.tables import FILES
from datasources.writings import personal
from datasources.writings.tables.teams import AREA, STUDENTS, TEAMS
from datasources.writings.teams import students_of_users
from resolvers.context import Context
from resolvers.personal_data import Export, PersonalData


async def _export(ctx: Context, user_id: UUID) -> Export:
    """A linked account gets the work that it may read."""
    records = await personal.records(ctx.db, user_id)
    keys = [picture.pop("file_id") for picture in records["pictures"]]
    files = await ctx.reads.optional(FILES.by_id, keys)
    for picture, file in zip(records["pictures"], files, strict=True):
        picture["image"] = file
    return records


async def _erase(ctx: Context, user_id: UUID) -> None:
    """A linked student is another person, who keeps their work."""
    await lock(ctx.db, user_id)
    for student in await personal.students(ctx.db, user_id):
        await lock(ctx.db, student.home_id)
        if student.user_id == user_id:
            await STUDENTS.delete(ctx.db, student.id)
        else:
            await personal.unlink(ctx.db, student.id, user_id)


async def _owned_teams(ctx: Context, user_id: UUID) -> list[str]:
    return [team.name for team in await personal.owned_teams(ctx.db, user_id)]


async def _signs_in_with_pin(ctx: Context, user_id: UUID) -> bool:
    student = await ctx.reads.one(students_of_users, user_id)
    (team,) = await ctx.reads.optional(TEAMS.by_id, [student.team_id if student else None])
    return team is not None and team.require_pin


PERSONAL_DATA = [PersonalData(AREA, _export, _erase, _owned_teams, sole_holder=_signs_in_with_pin)]
