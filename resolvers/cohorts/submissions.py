"""Reading submissions, and their drafts."""

import re
from collections.abc import Mapping
from typing import Any
from uuid import UUID

from core.absent import ABSENT, Absent, given
from core.errors import Reason, UserError, UserErrorCode, UserErrors
from datasources.cohorts import activity, events, listings, seats
from datasources.cohorts.books import book_key
from datasources.cohorts.choices import ReadingStatus
from datasources.cohorts.tables import (
    COHORTS,
    SEATS,
    SUBMISSIONS,
    Cohort,
    ReadingSubmission,
)
from resolvers import paging
from resolvers.cohorts.cohorts import outside_dates
from resolvers.cohorts.own import own_seat
from resolvers.context import Context

SHORTEST_REVIEW = 40
MOST_DRAFTS = 30
_PADDING = re.compile("[\\s\u115f\u1160\u200b-\u200f\u2060\u3164\ufeff\uffa0]+")


async def create(
    ctx: Context,
    cohort: Cohort,
    status: ReadingStatus,
    book: Mapping[str, Any] | None = None,
    photo_id: UUID | None = None,
    review: str | None = None,
    answer: str | None = None,
) -> ReadingSubmission:
    me, today = await own_seat(ctx, cohort), ctx.services.clock.today()
    if status is ReadingStatus.DRAFT:
        (kept,) = await paging.counts(ctx, [listings.DRAFTS.of(me.id, me.tenure_id, cohort.id)])
        if kept >= MOST_DRAFTS:
            message = Reason(
                "TOO_MANY_DRAFTS", "You have {most} drafts. Submit or delete one.", most=MOST_DRAFTS
            )
            raise UserError(UserErrorCode.LIMIT_REACHED, message)
    draft = await SUBMISSIONS.insert(
        ctx.db,
        cohort_id=cohort.id,
        author_id=me.id,
        tenure_id=me.tenure_id,
        written_by=ctx.user_id,
        status=ReadingStatus.DRAFT,
        day=today,
        book=book,
        book_key=book_key(book) if book else None,
        photo_id=photo_id,
        review=review,
        question=await ctx.reads.one(seats.question_on, (cohort.id, today)),
        answer=answer,
        created_at=ctx.now,
    )
    return draft if status is ReadingStatus.DRAFT else await _submit(ctx, draft)


async def update(
    ctx: Context,
    submission: ReadingSubmission,
    status: ReadingStatus | None = None,
    book: Mapping[str, Any] | Absent | None = ABSENT,
    photo_id: UUID | Absent | None = ABSENT,
    review: str | Absent | None = ABSENT,
    answer: str | Absent | None = ABSENT,
) -> ReadingSubmission:
    approved, today = submission.status is ReadingStatus.APPROVED, ctx.services.clock.today()
    if approved and status is ReadingStatus.DRAFT:
        message = Reason(
            "CANNOT_UNSUBMIT", "A submission cannot become a draft again. Edit it or delete it."
        )
        raise UserError(UserErrorCode.WRONG_STATE, message, "status")
    changes = given(book=book, photo_id=photo_id, review=review, answer=answer)
    if book is not ABSENT:
        changes["book_key"] = book_key(book) if book else None
    me = await own_seat(ctx, submission)
    if changes:
        # After a reset the editor may be another person. Exports, deletions and reports follow.
        changes |= {"edited_at": ctx.now, "written_by": ctx.user_id, "tenure_id": me.tenure_id}
    # An answer from an earlier day stays with the question that it was written to.
    if not approved and (not submission.answer or answer not in (ABSENT, submission.answer)):
        changes["question"] = await ctx.reads.one(seats.question_on, (submission.cohort_id, today))
    changed = await SUBMISSIONS.update(ctx.db, submission, **changes)
    if not approved:
        return await _submit(ctx, changed) if status is ReadingStatus.APPROVED else changed
    require_complete(changed.photo_id, changed.review)
    if book and book is not ABSENT and me.book == submission.book:
        await SEATS.update(ctx.db, me, book=book)
    return changed


async def delete(ctx: Context, submission: ReadingSubmission) -> UUID:
    await take_down(ctx, submission)
    return submission.id


async def take_down(ctx: Context, submission: ReadingSubmission) -> None:
    await SUBMISSIONS.delete(ctx.db, submission.id)
    if submission.status is ReadingStatus.APPROVED:
        await ctx.emit(submission.cohort_id, events.ReadingSubmissionDeleted(row_id=submission.id))


async def _submit(ctx: Context, draft: ReadingSubmission) -> ReadingSubmission:
    require_complete(draft.photo_id, draft.review)
    now = ctx.now
    today = now.astimezone(ctx.services.clock.zone).date()
    cohort = await ctx.reads.one(COHORTS.by_id, draft.cohort_id)
    assert cohort
    if not cohort.runs_on(today):
        raise outside_dates(cohort)
    if await ctx.reads.one(activity.has_submitted, (draft.author_id, today)):
        raise UserError(
            UserErrorCode.ALREADY_DONE,
            Reason("ALREADY_SUBMITTED_TODAY", "You have submitted today. Edit that one."),
        )
    submission = await SUBMISSIONS.update(
        ctx.db, draft, status=ReadingStatus.APPROVED, day=today, submitted_at=now, edited_at=None
    )
    if submission.book:
        await SEATS.update(ctx.db, await own_seat(ctx, cohort), book=submission.book)
    await ctx.emit(cohort.id, events.ReadingSubmitted(row_id=submission.id))
    return submission


def require_complete(photo_id: UUID | None, review: str | None) -> None:
    errors = []
    if photo_id is None:
        errors.append(
            UserError(
                UserErrorCode.REQUIRED,
                Reason("PHOTO_REQUIRED", "A submission needs a photo."),
                "photoId",
            )
        )
    length = len(_PADDING.sub(" ", review or "").strip())
    if length < SHORTEST_REVIEW:
        code = UserErrorCode.TOO_SHORT if length else UserErrorCode.REQUIRED
        message = Reason(
            "REVIEW_TOO_SHORT",
            "A review needs at least {least} characters. This has {length}.",
            least=SHORTEST_REVIEW,
            length=length,
        )
        errors.append(UserError(code, message, "review"))
    if errors:
        raise UserErrors(errors)
