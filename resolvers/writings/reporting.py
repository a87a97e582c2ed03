"""Writings, comments and topics can be reported by whoever reads them."""

from datasources.accounts.tables import USERS
from datasources.writings.language.html import plain_text
from datasources.writings.tables.teams import STUDENTS, TEAMS
from datasources.writings.tables.topics import TOPICS, Topic
from datasources.writings.tables.writings import COMMENTS, WRITINGS, Writing, WritingComment
from resolvers.context import Context
from resolvers.reportable import REMOVED, Reportable, Snapshot, lines
from resolvers.writings.analysis import pictures
from resolvers.writings.work import comments, writings


async def _of_writing(ctx: Context, writing: Writing) -> Snapshot:
    student = await ctx.row(STUDENTS, writing.student_id)
    files = [file.id for file in await pictures.images(ctx, [writing]) if file]
    text = f"{writing.title}\n\n{plain_text(writing.content)}"
    return Snapshot(text, student.user_id, student.name, files)


async def _take_down(ctx: Context, writing: Writing) -> None:
    """The child keeps it as a draft."""
    await WRITINGS.update(ctx.db, await writings.unpublish(ctx, writing), taken_down_at=ctx.now)


async def _of_comment(ctx: Context, comment: WritingComment) -> Snapshot:
    (name,) = await comments.author_names(ctx, [comment])
    return Snapshot(comment.body, comment.user_id, name)


async def _delete_comment(ctx: Context, comment: WritingComment) -> None:
    await COMMENTS.delete(ctx.db, comment.id)


async def _of_topic(ctx: Context, topic: Topic) -> Snapshot:
    templates = [topic.title_template, plain_text(topic.content_template or "")]
    text = lines(
        topic.title, topic.description, *topic.keywords, *topic.example_prompts, *templates
    )
    if topic.student_id:
        student = await ctx.row(STUDENTS, topic.student_id)
        return Snapshot(text, student.user_id, student.name)
    if topic.team_id:
        team = await ctx.row(TEAMS, topic.team_id)
        owner = await ctx.row(USERS, team.owner_id)
        return Snapshot(text, owner.id, owner.display_name)
    return Snapshot(text, None, None)


async def _blank_topic(ctx: Context, topic: Topic) -> None:
    """The row stays, as it decides who reads the writings on it."""
    await TOPICS.update(
        ctx.db,
        topic,
        title=REMOVED,
        description="",
        keywords=[],
        example_prompts=[],
        title_template=None,
        content_template=None,
        is_active=False,
    )


REPORTABLE = [
    Reportable(WRITINGS, _of_writing, _take_down),
    Reportable(COMMENTS, _of_comment, _delete_comment),
    Reportable(TOPICS, _of_topic, _blank_topic),
]
