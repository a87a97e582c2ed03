"""The owner asks for a student's current text, and waits for the student's client to send it."""

import asyncio
from datetime import datetime, timedelta
from uuid import UUID, uuid4

from pydantic import BaseModel

from core.errors import Reason, UserError, UserErrorCode
from datasources.writings.language.html import measure
from datasources.writings.tables.teams import Student
from datasources.writings.tables.topics import Topic
from permissions.checks import require
from permissions.viewer import identify
from permissions.writings.rules import WritingRule
from resolvers.context import Context
from resolvers.feeds import Notes
from resolvers.writings.monitor.progress import own_student_id

WAIT = timedelta(seconds=10)
_LOOK_SECONDS = 0.1


class Request(BaseModel):
    request_id: str
    expires_at: datetime


class Preview(BaseModel):
    title: str | None
    content: str
    word_count: int
    char_count: int
    sent_at: datetime


async def watch_requests(ctx: Context, topic: Topic) -> Notes:
    return Notes(_requests(topic, await own_student_id(ctx, topic)), Request.model_validate_json)


async def request(ctx: Context, topic: Topic, student: Student) -> Preview:
    services = ctx.services
    if topic.team_id is None or student.removed_at:
        raise UserError(
            UserErrorCode.NOT_FOUND,
            Reason("STUDENT_NOT_FOUND", "There is no such student here."),
            "studentId",
        )
    asked = Request(request_id=uuid4().hex, expires_at=ctx.now + WAIT)
    slot = _slot(topic, student.id, asked.request_id)
    await services.store.put(slot, asked.expires_at.isoformat(), WAIT.seconds)
    with services.bus.expecting(slot) as answer:
        await services.bus.send(_requests(topic, student.id), asked.model_dump_json())
        while not answer.done():
            if ctx.now >= asked.expires_at:
                message = Reason(
                    "PREVIEW_TIMED_OUT",
                    "The student's device did not answer within {seconds} seconds.",
                    seconds=WAIT.seconds,
                )
                raise UserError(UserErrorCode.EXPIRED, message)
            await asyncio.wait([answer], timeout=_LOOK_SECONDS)
    # The asker may have been signed out while waiting.
    ctx.reads.forget()
    viewer = await identify(ctx.reads, ctx.viewer.credential)
    await require(ctx.reads, WritingRule.TEAM_OWNER, viewer, topic)
    return Preview.model_validate_json(answer.result())


async def answer(
    ctx: Context, topic: Topic, request_id: str, content: str, title: str | None = None
) -> None:
    # The slot's name holds the student who was asked, so nobody else can take it.
    slot = _slot(topic, await own_student_id(ctx, topic), request_id)
    measured = await ctx.services.threads.run(ctx.caller, measure, content)
    until = await ctx.services.store.take(slot)
    if until is None or datetime.fromisoformat(until) <= ctx.now:
        raise UserError(
            UserErrorCode.EXPIRED,
            Reason("PREVIEW_REQUEST_GONE", "No such request waits for you."),
            "requestId",
        )
    preview = Preview(title=title, sent_at=ctx.now, **measured._asdict())
    await ctx.services.bus.send(slot, preview.model_dump_json())


def _requests(topic: Topic, student_id: UUID) -> str:
    return f"preview-requests:{topic.id}:{student_id}"


def _slot(topic: Topic, student_id: UUID, request_id: str) -> str:
    return f"preview:{topic.id}:{student_id}:{request_id}"
