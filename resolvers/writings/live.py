"""A student's stream, and a team's."""

from datasources.writings.events import AboutWriting
from datasources.writings.tables.teams import Student, Team
from datasources.writings.tables.writings import Writing
from resolvers.context import Context
from resolvers.feeds import Durable


async def watch_student(ctx: Context, student: Student, after: str | None = None) -> Durable:
    return Durable(student.id, after)


async def watch_team(ctx: Context, team: Team, after: str | None = None) -> Durable:
    return Durable(team.id, after)


async def tell_readers(ctx: Context, writing: Writing, event: AboutWriting) -> None:
    """Nothing about a draft enters the team's stream, where even its cursor would move."""
    await ctx.emit(writing.student_id, event)
    if writing.shared:
        await ctx.emit(writing.home_id, event)
