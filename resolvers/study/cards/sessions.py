"""Study sessions. A learner has at most one open, and each is bounded in cards and time."""

from collections.abc import Sequence
from datetime import timedelta

from core.errors import Reason, UserError, UserErrorCode
from datasources.study.cards import queries
from datasources.study.cards.tables import SESSIONS, StudySession
from datasources.study.catalogue.queries import shelf_sizes
from datasources.study.settings import StudySettings
from datasources.study.words.entry import SHELVES, JlptLevel, StudyItemKind
from permissions.study.allowance import Allowance, allowances
from permissions.study.owners import Learner
from permissions.viewer import Viewer
from resolvers.context import Context
from resolvers.study import learners
from resolvers.study.cards import queue


async def allowance(ctx: Context, viewers: Sequence[Viewer]) -> list[Allowance]:
    return await allowances(ctx.reads, viewers, ctx.services.clock.today())


async def current(ctx: Context, owners: Sequence[Learner]) -> list[StudySession | None]:
    latest = await ctx.reads.many(queries.latest_sessions, [owner.id for owner in owners])
    return [one if one and one.is_open(ctx.now) else None for one in latest]


async def are_open(ctx: Context, sessions: Sequence[StudySession]) -> list[bool]:
    return [session.is_open(ctx.now) for session in sessions]


async def start(ctx: Context, level: JlptLevel, kind: StudyItemKind | None = None) -> StudySession:
    learner = await learners.lock_own(ctx)
    today, settings = ctx.services.clock.today(), ctx.services.settings.of(StudySettings)
    (await allowances(ctx.reads, [ctx.viewer], today))[0].require()
    # Someone with one session a day should keep it for a level that has work for them.
    (waiting,) = await queue.entries(ctx, [queue.Queue(learner, level, kind, today)], 1)
    if not waiting and any(await ctx.reads.many(shelf_sizes, SHELVES)):
        message = Reason(
            "NOTHING_TO_STUDY", "Nothing is due at this level, and no new cards are left for today."
        )
        raise UserError(UserErrorCode.WRONG_STATE, message, "level")
    latest = await ctx.reads.one(queries.latest_sessions, learner.id)
    if latest:
        await finish(ctx, latest)
    now = ctx.now
    return await SESSIONS.insert(
        ctx.db,
        user_id=learner.id,
        number=latest.number + 1 if latest else 1,
        level=level,
        kind=kind,
        day=today,
        card_limit=settings.study_session_cards,
        started_at=now,
        ends_at=now + timedelta(minutes=settings.study_session_minutes),
    )


async def finish(ctx: Context, session: StudySession) -> StudySession:
    if not session.is_open(now := ctx.now):
        return session
    return await SESSIONS.update(ctx.db, session, ends_at=now)
