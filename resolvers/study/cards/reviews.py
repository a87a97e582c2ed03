"""Reviews and undos. Each changes the card, the log and the stats in one transaction."""

from datetime import date

from core.errors import Reason, UserError, UserErrorCode
from datasources.study.cards import queries
from datasources.study.cards.tables import (
    CARDS,
    REVIEWS,
    SESSIONS,
    Card,
    CardGrade,
    CardReview,
    CardState,
    StudySession,
)
from datasources.study.stats import counting
from permissions.study.owners import Learner
from resolvers.context import Context
from resolvers.study.cards import cards, queue
from resolvers.study.cards.scheduling import graded, log_entry
from resolvers.study.catalogue.finding import named_item


async def review(
    ctx: Context, session: StudySession, item_key: str, grade: CardGrade
) -> tuple[Card, CardReview, StudySession]:
    _require_open(ctx, session)
    if session.review_count >= session.card_limit:
        message = Reason(
            "SESSION_FULL", "A session takes at most {most} cards.", most=session.card_limit
        )
        raise UserError(UserErrorCode.LIMIT_REACHED, message, "sessionId")
    today = ctx.services.clock.today()
    card = await cards.own_card(ctx, await named_item(ctx, item_key))
    await _require_queued(ctx, session, card, today)
    changes = graded(card, grade, today)
    changed = await CARDS.update(ctx.db, card, **changes)
    logged = await REVIEWS.insert(
        ctx.db,
        **log_entry(card, grade, changes),
        number=await queries.next_number(ctx.db, REVIEWS, card.user_id),
        session_id=session.id,
        reviewed_at=ctx.now,
    )
    await counting.move(ctx.db, card, changed)
    return changed, logged, await _count(ctx, session, logged, 1)


async def undo(ctx: Context, session: StudySession) -> tuple[Card, StudySession]:
    _require_open(ctx, session)
    last = await queries.last_review(ctx.db, session.id)
    if last is None:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("NOTHING_TO_UNDO", "The session has no review."),
            "sessionId",
        )
    card = await ctx.row(CARDS, last.card_id)
    restored = await queries.restore(ctx.db, last)
    await REVIEWS.delete(ctx.db, last.id)
    await counting.move(ctx.db, card, restored)
    return restored, await _count(ctx, session, last, -1)


async def _count(
    ctx: Context, session: StudySession, logged: CardReview, step: int
) -> StudySession:
    new_cards = step if logged.state_before is CardState.NEW else 0
    amounts = {logged.grade.lower(): step, "new_cards": new_cards}
    await counting.tally(ctx.db, logged.user_id, logged.day, **amounts)
    return await SESSIONS.update(ctx.db, session, review_count=session.review_count + step)


def _require_open(ctx: Context, session: StudySession) -> None:
    if not session.is_open(ctx.now):
        raise UserError(
            UserErrorCode.EXPIRED, Reason("SESSION_ENDED", "The session has ended."), "sessionId"
        )


async def _require_queued(ctx: Context, session: StudySession, card: Card, today: date) -> None:
    if card.level is not session.level or session.kind not in (None, card.kind):
        raise UserError(
            UserErrorCode.INVALID,
            Reason("ITEM_NOT_IN_SESSION", "The session is for other items."),
            "itemKey",
        )
    if card.suspended:
        raise UserError(
            UserErrorCode.WRONG_STATE, Reason("CARD_SUSPENDED", "The card is suspended."), "itemKey"
        )
    if card.last_reviewed == today:
        raise UserError(
            UserErrorCode.ALREADY_DONE,
            Reason("CARD_REVIEWED_TODAY", "The card was reviewed today."),
            "itemKey",
        )
    if card.due and card.due > today:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("CARD_NOT_DUE", "The card is due on {due}.", due=card.due),
            "itemKey",
        )
    todays = queue.Queue(Learner(card.user_id), None, None, today)
    if card.due is None and await queue.new_cards_left(ctx, [todays]) == [0]:
        raise UserError(
            UserErrorCode.LIMIT_REACHED,
            Reason("NO_NEW_CARDS_LEFT", "No new cards are left for today."),
            "itemKey",
        )
