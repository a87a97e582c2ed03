"""Export and deletion. A seat's own sign-in and its linked account are one person."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from datasources.cohorts import personal, seats
from datasources.cohorts.tables import AREA, COHORTS, SEATS
from datasources.database import lock
from datasources.files.tables import FILES
from resolvers.cohorts import notices, participants
from resolvers.context import Context
from resolvers.personal_data import Export, PersonalData

ERASED_NAME = "Deleted participant"
_PROFILE = ("name", "phone", "role", "bio", "mbti", "job", "interests", "genres", "book")
_SUBMISSION = ("status", "day", "book", "review", "question", "answer", "submitted_at")


async def export(ctx: Context, user_id: UUID) -> Export:
    held = await seats.of_user(ctx.db, user_id)
    work = await personal.written(ctx.db, user_id, held, closed_too=False)
    posted = await _records(ctx, work.notices, "title", "content", "links")
    for record, images in zip(posted, await notices.images(ctx, work.notices), strict=True):
        record["images"] = images
    return {
        "seats": await _with_photos(ctx, held, *_PROFILE),
        "submissions": await _with_photos(ctx, work.submissions, *_SUBMISSION),
        "notices": posted,
        "direct_messages": await _records(ctx, work.messages, "content", "read_at"),
    }


async def erase(ctx: Context, user_id: UUID) -> None:
    for cohort_id in sorted({seat.cohort_id for seat in await seats.of_user(ctx.db, user_id)}):
        await lock(ctx.db, cohort_id)
    held = await seats.of_user(ctx.db, user_id)
    await personal.erase(
        ctx.db, await personal.written(ctx.db, user_id, held, closed_too=True), held
    )
    blank = dict.fromkeys(("phone", "photo_id", "bio", "mbti", "job", "book"))
    for seat in held:
        if not seat.removed_at:
            await participants.take_out(ctx, seat)
        await SEATS.update(ctx.db, seat, name=ERASED_NAME, interests=[], genres=[], **blank)
    await seats.vacate(ctx.db, [seat.id for seat in held])


async def _records(ctx: Context, rows: Sequence[Any], *columns: str) -> list[dict[str, Any]]:
    cohorts = await ctx.reads.many(COHORTS.by_id, [row.cohort_id for row in rows])
    return [
        {"cohort": cohort and cohort.name}
        | {column: getattr(row, column) for column in (*columns, "created_at")}
        for row, cohort in zip(rows, cohorts, strict=True)
    ]


async def _with_photos(ctx: Context, rows: Sequence[Any], *columns: str) -> list[dict[str, Any]]:
    photos = await ctx.reads.optional(FILES.by_id, [row.photo_id for row in rows])
    records = await _records(ctx, rows, *columns)
    return [record | {"photo": photo} for record, photo in zip(records, photos, strict=True)]


PERSONAL_DATA: list[PersonalData] = [PersonalData(AREA, export, erase)]
