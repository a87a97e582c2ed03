"""Comments on a writing that was published on a team topic."""

from collections.abc import Sequence
from uuid import UUID

from datasources.accounts.tables import USERS
from datasources.writings.events import WritingCommented
from datasources.writings.tables.teams import AREA, STUDENTS, TeamAction
from datasources.writings.tables.writings import COMMENTS, Writing, WritingComment
from resolvers.context import Context
from resolvers.writings import live, own


async def author_names(ctx: Context, comments: Sequence[WritingComment]) -> list[str]:
    students = await ctx.reads.optional(STUDENTS.by_id, [one.student_id for one in comments])
    users = await ctx.reads.many(USERS.by_id, [one.user_id for one in comments])
    return [
        student.name if student else user.display_name if user else ""
        for student, user in zip(students, users, strict=True)
    ]


async def are_own(ctx: Context, comments: Sequence[WritingComment]) -> list[bool]:
    return [comment.user_id == ctx.viewer.user_id for comment in comments]


async def add(ctx: Context, writing: Writing, body: str) -> WritingComment:
    comment = await COMMENTS.insert(
        ctx.db,
        home_id=writing.home_id,
        writing_id=writing.id,
        user_id=ctx.user_id,
        student_id=await own.acting_as(ctx, writing),
        body=body,
        created_at=ctx.now,
    )
    event = WritingCommented(writing_id=writing.id, comment_id=comment.id)
    await live.tell_readers(ctx, writing, event)
    return comment


async def remove(ctx: Context, comment: WritingComment) -> UUID:
    if comment.user_id != ctx.user_id:
        await ctx.audit(AREA, comment.home_id, TeamAction.COMMENT_REMOVED, comment.student_id)
    await COMMENTS.delete(ctx.db, comment.id)
    return comment.id
