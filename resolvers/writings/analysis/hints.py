"""Hints for a child who is stuck. A job asks the model, so that a retry asks only once."""

from contextlib import suppress
from uuid import UUID

from pydantic import BaseModel

from core.errors import ApiError
from datasources.assistant import Assistant
from datasources.services import Services
from datasources.writings import counts
from datasources.writings.events import WritingHintFinished
from datasources.writings.language import advice
from datasources.writings.language.findings import is_korean
from datasources.writings.language.html import plain_text
from datasources.writings.tables.topics import TOPICS
from datasources.writings.tables.writings import HINTS, WRITINGS, Writing, WritingHint
from datasources.writings.tables.writings import WritingHelpStatus as Status
from resolvers.context import Context, as_operator
from resolvers.writings.analysis import analysing, outgoing, quota

GIVE_HINT = "give-writing-hint"
_INSTRUCTIONS = (
    "A primary school child is writing and has asked for help. Give up to three short questions"
    " or hints that help them go on in their own words. Never write sentences for them. Answer"
    " in the language of the text, or else of the topic." + outgoing.ABOUT_MASK
)


class Hints(BaseModel):
    hints: list[str]


async def request(ctx: Context, writing: Writing, question: str | None = None) -> WritingHint:
    last = await ctx.reads.one(counts.last_hint, writing.id)
    hint = await HINTS.insert(
        ctx.db,
        home_id=writing.home_id,
        student_id=writing.student_id,
        writing_id=writing.id,
        number=last + 1,
        question=question,
        status=Status.PENDING,
        created_at=ctx.now,
    )
    if not ctx.services.part(Assistant).text_model:
        return await _finish(ctx, hint, await _own_hints(ctx, writing, hint), None)
    await quota.spend(ctx, "hints", writing)
    await ctx.enqueue(GIVE_HINT, hint.id)
    return hint


async def give(services: Services, hint_id: UUID) -> None:
    ctx, assistant = Context(services), services.part(Assistant)
    hint = await ctx.reads.one(HINTS.by_id, hint_id)
    writing = await ctx.reads.one(WRITINGS.by_id, hint.writing_id) if hint else None
    if not hint or not writing or hint.status is not Status.PENDING:
        return
    names = await outgoing.known_names(ctx.db, writing.student_id)
    (topic,) = await ctx.reads.optional(TOPICS.by_id, [writing.topic_id])
    data = {
        "topic": outgoing.nameless(names, f"{topic.title}\n{topic.description}" if topic else ""),
        "text": outgoing.nameless_text(names, writing),
        "question": outgoing.nameless(names, hint.question or ""),
    }
    given: list[str] = []
    with suppress(ApiError):
        given = outgoing.kept((await assistant.answer(Hints, _INSTRUCTIONS, data)).hints)
    async with as_operator(services) as ctx:
        hint = await ctx.locked(HINTS, hint_id)
        if not hint or hint.status is not Status.PENDING:
            return
        if given:
            await _finish(ctx, hint, given[: advice.MOST_HINTS], assistant.text_model)
        else:
            await quota.refund(ctx, "hints", hint, hint.created_at)
            await _finish(ctx, hint, await _own_hints(ctx, writing, hint), None)


async def _own_hints(ctx: Context, writing: Writing, hint: WritingHint) -> list[str]:
    (topic,) = await ctx.reads.optional(TOPICS.by_id, [writing.topic_id])
    analysis = await analysing.current(ctx, writing)
    text = plain_text(writing.content)
    return advice.hints(
        text,
        topic.example_prompts if topic else (),
        topic.keywords if topic else (),
        analysis.findings["suggestions"] if analysis else (),
        turn=hint.number - 1,
        korean=is_korean(text or (topic.title if topic else writing.title)),
    )


async def _finish(
    ctx: Context, hint: WritingHint, hints: list[str], model: str | None
) -> WritingHint:
    event = WritingHintFinished(writing_id=hint.writing_id, hint_id=hint.id)
    await ctx.emit(hint.student_id, event)
    return await HINTS.update(ctx.db, hint, status=Status.READY, hints=hints, model=model)
