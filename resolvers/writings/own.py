"""What the viewer is in this area."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from datasources.database import lock
from datasources.writings.language.codes import name_key
from datasources.writings.tables.teams import STUDENTS, Student
from datasources.writings.teams import TeamStanding, students_of_users
from permissions.checks import require
from permissions.viewer import Viewer
from permissions.writings.rules import WritingRule
from permissions.writings.teams import STANDING, whole_user
from resolvers.accounts.profile import locked_self
from resolvers.context import Context


async def standing(ctx: Context, thing: Any) -> TeamStanding | None:
    return (await STANDING.read(ctx.reads, [(ctx.viewer, thing.group_id)]))[0]


async def is_owner(ctx: Context, thing: Any) -> bool:
    me = await standing(ctx, thing)
    return me is not None and me.owner


async def acting_as(ctx: Context, thing: Any) -> UUID | None:
    """The viewer's student, or None for the owner, where a rule has admitted only those two."""
    me = await standing(ctx, thing)
    assert me
    return None if me.owner else me.student_id


async def students_of_viewers(ctx: Context, viewers: Sequence[Viewer]) -> list[Student | None]:
    return await ctx.reads.optional(students_of_users, list(map(whole_user, viewers)))


async def writer(ctx: Context) -> Student:
    """The viewer's own student, under its group's lock. An account gets one at first need."""
    await lock(ctx.db, ctx.viewer.scope_id or ctx.user_id)
    await require(ctx.reads, WritingRule.WRITER, ctx.viewer, None)
    student = await ctx.reads.one(students_of_users, ctx.user_id)
    if student:
        return student
    user = await locked_self(ctx)
    return await STUDENTS.insert(
        ctx.db,
        home_id=user.id,
        user_id=user.id,
        name=user.display_name,
        name_key=name_key(user.display_name),
        created_at=ctx.now,
    )
