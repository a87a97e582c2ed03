"""The job that analyses a writing after a save."""

from collections.abc import Sequence
from uuid import UUID

from core.errors import ApiError
from datasources.assistant import Assistant
from datasources.services import Services
from datasources.writings.events import WritingAnalysed
from datasources.writings.language import offline
from datasources.writings.language.findings import Findings, SpellingError
from datasources.writings.language.html import plain_text
from datasources.writings.language.names import MASK, Names
from datasources.writings.tables.writings import (
    ANALYSES,
    WRITINGS,
    Writing,
    WritingAnalysis,
    analysis_of_text,
)
from resolvers.context import Context, as_operator
from resolvers.writings import live
from resolvers.writings.analysis import outgoing, quota

ANALYSE = "analyse-writing"
_INSTRUCTIONS = (
    "You assess a text by a primary school child. Mark its sensory description from 0 to 4, and"
    " its emotion, dialogue and onomatopoeia from 0 to 2 each; fractions are welcome. List the"
    " words and quoted lines that earned the marks. Give up to three short, kind suggestions, and"
    " each spelling error exactly as written, with its correction and a reason. Never correct a"
    " name. Answer in the language of the text." + outgoing.ABOUT_MASK
)


async def current(ctx: Context, writing: Writing) -> WritingAnalysis | None:
    return await ctx.reads.one(analysis_of_text, (writing.id, writing.text_hash))


async def of_events(
    ctx: Context, events: Sequence[WritingAnalysed]
) -> list[WritingAnalysis | None]:
    writings = await ctx.reads.many(WRITINGS.by_id, [event.writing_id for event in events])
    keys = [
        (now.id, now.text_hash) if now and now.text_hash == event.text_hash else None
        for event, now in zip(events, writings, strict=True)
    ]
    return await ctx.reads.optional(analysis_of_text, keys)


async def analyse(services: Services, writing_id: UUID) -> None:
    ctx = Context(services)
    writing = await ctx.reads.one(WRITINGS.by_id, writing_id)
    if writing is None or not writing.word_count or await current(ctx, writing):
        return
    names = await outgoing.known_names(ctx.db, writing.student_id)
    text = plain_text(writing.content)
    findings, lemmas = await services.threads.run(writing.student_id, offline.analyse, text, names)
    analyser = offline.NAME
    model = services.part(Assistant).text_model
    if model and (better := await _ask_model(services, writing, names)):
        findings, analyser = better, model
    async with as_operator(services) as ctx:
        now = await ctx.locked(WRITINGS, writing_id)
        # A newer text has a job of its own, and a twin of this job may have finished first.
        if now and now.text_hash == writing.text_hash and not await current(ctx, now):
            await attach(ctx, now, analyser, findings, lemmas)


async def attach(
    ctx: Context, writing: Writing, analyser: str, findings: Findings, lemmas: dict[str, int]
) -> None:
    await ANALYSES.delete(ctx.db, writing.id)
    await ANALYSES.insert(
        ctx.db,
        id=writing.id,
        text_hash=writing.text_hash,
        analyser=analyser,
        findings=findings.model_dump(),
        lemmas=lemmas,
        created_at=ctx.now,
    )
    event = WritingAnalysed(writing_id=writing.id, text_hash=writing.text_hash)
    await live.tell_readers(ctx, writing, event)


async def _ask_model(services: Services, writing: Writing, names: Names) -> Findings | None:
    """None if the quota is used up or the service fails."""
    async with as_operator(services) as ctx:
        await WRITINGS.lock_group(ctx.db, writing.id)
        spent_at = ctx.now
        if not await quota.try_spend(ctx, "analyses", writing):
            return None
    text = outgoing.nameless_text(names, writing)
    try:
        answer = await services.part(Assistant).answer(Findings, _INSTRUCTIONS, {"text": text})
    except ApiError:
        await quota.refund(Context(services), "analyses", writing, spent_at)
        return None
    for name in ("sensory_words", "emotion_words", "dialogue_lines", "onomatopoeia_words"):
        setattr(answer, name, outgoing.kept(getattr(answer, name)))
    answer.suggestions = outgoing.kept(answer.suggestions)
    errors = (outgoing.kept([e.original, e.correction, e.reason]) for e in answer.spelling_errors)
    answer.spelling_errors = [
        SpellingError(original=parts[0], correction=parts[1], reason=parts[2])
        for parts in errors
        if len(parts) == 3 and parts[0] in text and MASK not in parts[0]
    ]
    return answer.bounded()
