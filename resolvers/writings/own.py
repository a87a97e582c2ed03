"""What the viewer is in this area."""

from collections.abc import Sequence
from typing import Any

from datasources.database import lock
from datasources.writings.language.codes import name_key
from datasources.writings.tables.teams import STUDENTS, Student
from datasources.writings.teams import Standing, students_of_users
from permissions.checks import require
from permissions.viewer import Viewer
from permissions.writings.rules import WritingRule
from permissions.writings.teams import standings_of, whole_user
from resolvers.accounts.profile import active_self, locked_self
from resolvers.context import Context


async def standings(ctx: Context, things: Sequence[Any]) -> list[Standing]:
    return await standings_of(ctx.reads, [(ctx.viewer, thing) for thing in things])


async def students_of_viewers(ctx: Context, viewers: Sequence[Viewer]) -> list[Student | None]:
    return await ctx.reads.optional(students_of_users, list(map(whole_user, viewers)))


async def writer(ctx: Context) -> Student:
    """The viewer's own student, under its group's lock. An account gets one at first need."""
    await lock(ctx.db, ctx.viewer.scope_id or ctx.user_id)
    await require(ctx.reads, WritingRule.WRITER, ctx.viewer, None)
    student = await ctx.reads.one(students_of_users, ctx.user_id)
    if student:
        return student
    user = await (locked_self if ctx.viewer.scope_id else active_self)(ctx)
    return await STUDENTS.insert(
        ctx.db,
        home_id=user.id,
        user_id=user.id,
        name=user.display_name,
        name_key=name_key(user.display_name),
        created_at=ctx.now,
    )
