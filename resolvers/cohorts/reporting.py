"""What can be reported in a cohort. A snapshot holds no phone."""

from uuid import UUID

from datasources.cohorts.tables import (
    MESSAGES,
    NOTICES,
    SEATS,
    SUBMISSIONS,
    CohortNotice,
    DirectMessage,
    Participant,
    ReadingSubmission,
)
from resolvers.cohorts import messages, notices, submissions
from resolvers.context import Context
from resolvers.reportable import Reportable, Snapshot


async def _profile(ctx: Context, seat: Participant) -> Snapshot:
    book = (seat.book or {}).values()
    text = _lines(seat.name, seat.bio, seat.job, *seat.interests, *seat.genres, *book)
    photos = [seat.photo_id] if seat.photo_id else []
    return Snapshot(text, next(iter(seat.user_ids), None), seat.name, photos)


async def _notice(ctx: Context, notice: CohortNotice) -> Snapshot:
    (images,) = await notices.images(ctx, [notice])
    text = _lines(notice.title, notice.content, *notice.links)
    name = await _name(ctx, notice.author_id)
    return Snapshot(text, notice.written_by, name, [image.id for image in images])


async def _submission(ctx: Context, work: ReadingSubmission) -> Snapshot:
    text = _lines(*(work.book or {}).values(), work.review, work.question, work.answer)
    photos = [work.photo_id] if work.photo_id else []
    return Snapshot(text, work.written_by, await _name(ctx, work.author_id), photos)


async def _message(ctx: Context, message: DirectMessage) -> Snapshot:
    return Snapshot(message.content, message.written_by, await _name(ctx, message.sender_id))


async def _name(ctx: Context, seat_id: UUID | None) -> str | None:
    (seat,) = await ctx.reads.optional(SEATS.by_id, [seat_id])
    return None if seat is None else seat.name


def _lines(*parts: str | None) -> str:
    return "\n".join(filter(None, parts))


REPORTABLE: list[Reportable] = [
    Reportable(SEATS, _profile),
    Reportable(NOTICES, _notice, notices.take_down),
    Reportable(SUBMISSIONS, _submission, submissions.take_down),
    Reportable(MESSAGES, _message, messages.take_down),
]
