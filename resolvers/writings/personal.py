"""A person's data in teams and writings."""

from collections.abc import AsyncIterator
from typing import Any
from uuid import UUID

from datasources.files.tables import FILES
from datasources.purging import Batch
from datasources.writings import personal
from datasources.writings.tables.teams import AREA, TEAMS, Student, TeamSecurityMode
from datasources.writings.teams import students_of_users
from resolvers.context import Context
from resolvers.personal_data import Export, PersonalData, Records
from resolvers.writings.teams import links, roster


async def _export(ctx: Context, user_id: UUID) -> Export:
    """A linked account gets the work that it may read."""

    async def with_images(pages: AsyncIterator[list[dict[str, Any]]]) -> AsyncIterator[Records]:
        async for page in pages:
            files = await ctx.reads.optional(FILES.by_id, [one.pop("file_id") for one in page])
            yield [one | {"image": file} for one, file in zip(page, files, strict=True)]

    lists = personal.records(ctx.db, user_id)
    return {**lists, "pictures": with_images(lists["pictures"])}


async def _leave(ctx: Context, user_id: UUID, home_id: UUID, batch: Batch) -> None:
    for student in await personal.students(ctx.db, user_id, home_id):
        if student.user_id == user_id or await _is_the_account(ctx, student):
            await roster.delete(ctx, student, batch)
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


PERSONAL_DATA = [
    PersonalData(AREA, _export, None, _owned_teams, _signs_in_with_pin, personal.homes_left, _leave)
]
