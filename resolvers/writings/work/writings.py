"""Saving, publishing and deleting a writing."""

import asyncio
from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from core.absent import ABSENT, Absent, given
from core.errors import Reason, UserError, UserErrorCode
from datasources.writings.events import WritingPublished
from datasources.writings.language.distortion import Area
from datasources.writings.language.html import measure
from datasources.writings.tables.teams import STUDENTS, Student
from datasources.writings.tables.topics import TOPICS, Topic, TopicScope
from datasources.writings.tables.writings import WRITINGS, Writing, WritingStatus
from resolvers.context import Context
from resolvers.writings import live, own
from resolvers.writings.analysis.analysing import ANALYSE
from resolvers.writings.progress import earning
from resolvers.writings.work import topics

Areas = Sequence[Mapping[str, Any]]
TITLE_LENGTH = 200


async def create(
    ctx: Context,
    title: str | None = None,
    content: str | None = None,
    topic: Topic | None = None,
    distortion_areas: Areas | None = None,
) -> Writing:
    if topic and title is None:
        title = (topics.fill(ctx, topic.title_template) or topic.title)[:TITLE_LENGTH]
    if topic and content is None:
        content = topics.fill(ctx, topic.content_template)
    measured = await _measured(content or "")
    me = await own.writer(ctx)
    writing = await WRITINGS.insert(
        ctx.db,
        home_id=me.home_id,
        student_id=me.id,
        title=title or "",
        distortion_areas=_areas(distortion_areas),
        created_at=ctx.now,
        updated_at=ctx.now,
        **measured,
        **await _on_topic(ctx, me, topic),
    )
    await _saved(ctx, me, writing, None)
    return writing


async def update(
    ctx: Context,
    writing: Writing,
    version: int,
    title: str | Absent = ABSENT,
    content: str | Absent = ABSENT,
    topic: Topic | Absent | None = ABSENT,
    distortion_areas: Areas | Absent | None = ABSENT,
) -> Writing:
    _require_version(writing, version)
    me = await ctx.row(STUDENTS, writing.student_id)
    changes = given(title=title)
    if content is not ABSENT:
        changes |= await _measured(content)
    if distortion_areas is not ABSENT:
        changes["distortion_areas"] = _areas(distortion_areas)
    if topic is not ABSENT and (topic.id if topic else None) != writing.topic_id:
        if writing.status is WritingStatus.PUBLISHED:
            message = Reason(
                "WRITING_PUBLISHED", "The topic decides who reads it. Unpublish it first."
            )
            raise UserError(UserErrorCode.WRONG_STATE, message, "topicId")
        changes |= await _on_topic(ctx, me, topic)
    if all(getattr(writing, name) == value for name, value in changes.items()):
        return writing
    saved = await WRITINGS.update(
        ctx.db, writing, version=writing.version + 1, updated_at=ctx.now, **changes
    )
    await _saved(ctx, me, saved, writing)
    return saved


async def publish(ctx: Context, writing: Writing, version: int | None = None) -> Writing:
    if version is not None:
        _require_version(writing, version)
    if writing.status is WritingStatus.PUBLISHED:
        return writing
    if writing.taken_down_at:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("WRITING_TAKEN_DOWN", "A moderator took this down."),
            "writingId",
        )
    if not writing.word_count:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("WRITING_EMPTY", "Write something first."),
            "writingId",
        )
    writing = await WRITINGS.update(
        ctx.db, writing, status=WritingStatus.PUBLISHED, published_at=ctx.now
    )
    await live.tell_readers(ctx, writing, WritingPublished(writing_id=writing.id))
    await earning.for_publishing(ctx, writing)
    return writing


async def unpublish(ctx: Context, writing: Writing) -> Writing:
    return await WRITINGS.update(ctx.db, writing, status=WritingStatus.DRAFT, published_at=None)


async def delete(ctx: Context, writing: Writing) -> UUID:
    await WRITINGS.delete(ctx.db, writing.id)
    return writing.id


def _require_version(writing: Writing, version: int) -> None:
    if version != writing.version:
        message = Reason(
            "VERSION_CONFLICT",
            "It was saved elsewhere, and is now at version {version}.",
            version=writing.version,
        )
        raise UserError(UserErrorCode.CONFLICT, message, "version")


async def _measured(html: str) -> dict[str, Any]:
    return (await asyncio.to_thread(measure, html))._asdict()


def _areas(areas: Areas | None) -> list[dict[str, Any]]:
    for index, area in enumerate(areas or ()):
        if len(area["points"]) < 3:
            path = ("distortionAreas", str(index), "points")
            raise UserError(
                UserErrorCode.TOO_SHORT, Reason("TOO_FEW_POINTS", "Give at least 3 points."), *path
            )
    return [Area.model_validate(area).model_dump(mode="json") for area in areas or ()]


async def _on_topic(ctx: Context, me: Student, topic: Topic | None) -> dict[str, Any]:
    if topic is None:
        return {"topic_id": None, "on_team_topic": False}
    topic = await ctx.row(TOPICS, topic.id)
    if not topic.is_active:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("TOPIC_INACTIVE", "This topic is not active."),
            "topicId",
        )
    at_home = topic.home_id == me.home_id
    # An owner may try out their team's topic. A linked account must not think it hands work in.
    elsewhere = not at_home and topic.scope is not TopicScope.SYSTEM
    if elsewhere and not await own.is_owner(ctx, topic):
        message = Reason(
            "TEAM_SIGN_IN_REQUIRED", "Sign in with the team's code to write on this topic."
        )
        raise UserError(UserErrorCode.INVALID, message, "topicId")
    return {"topic_id": topic.id, "on_team_topic": at_home and topic.scope is TopicScope.TEAM}


async def _saved(ctx: Context, me: Student, writing: Writing, before: Writing | None) -> None:
    if writing.word_count and (before is None or before.text_hash != writing.text_hash):
        await ctx.enqueue(ANALYSE, writing.id)
    await earning.attend(ctx, me, last_writing_at=ctx.now)
