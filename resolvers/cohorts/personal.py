"""Export and deletion.

A seat's own user and its linked account are one person. An earlier claimant may be another, so
nobody erases that one's work without an admin.
"""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from datasources.cohorts import personal, seats
from datasources.cohorts.tables import AREA, COHORTS, SEATS
from datasources.database import lock
from datasources.files.tables import FILES
from resolvers.cohorts import notices, participants
from resolvers.context import Context
from resolvers.personal_data import Export, PersonalData, records

ERASED_NAME = "Deleted participant"
_PROFILE = ("name", "phone", "role", "bio", "mbti", "job", "interests", "genres", "book")
_SUBMISSION = ("status", "day", "book", "review", "question", "answer", "submitted_at")


async def export(ctx: Context, user_id: UUID) -> Export:
    held = await seats.of_user(ctx.db, user_id)
    work = await personal.written(ctx.db, user_id, held, earlier_claims=False)
    posted = await _records(ctx, work.notices, "title", "content", "links")
    for record, images in zip(posted, await notices.images(ctx, work.notices), strict=True):
        record["images"] = images
    return {
        "seats": await _with_photos(ctx, held, *_PROFILE),
        "submissions": await _with_photos(ctx, work.submissions, *_SUBMISSION),
        "notices": posted,
        "direct_messages": await _records(ctx, work.messages, "content", "read_at"),
    }


async def sole_holder(ctx: Context, user_id: UUID) -> bool:
    held = await seats.of_user(ctx.db, user_id)
    return bool(held) and not await personal.inherited(ctx.db, held)


async def erase(ctx: Context, user_id: UUID) -> None:
    for cohort_id in sorted({seat.cohort_id for seat in await seats.of_user(ctx.db, user_id)}):
        await lock(ctx.db, cohort_id)
    held = await seats.of_user(ctx.db, user_id)
    # The seat's own user gets here with an inherited seat only once an admin has confirmed.
    confirmed = any(seat.guest_id == user_id for seat in held)
    spared = set() if confirmed else await personal.inherited(ctx.db, held)
    work = await personal.written(ctx.db, user_id, held, earlier_claims=confirmed)
    await personal.erase(ctx.db, work, held)
    blank = dict.fromkeys(("photo_id", "bio", "mbti", "job", "book"))
    for seat in held:
        await SEATS.update(ctx.db, seat, interests=[], genres=[], **blank)
        if seat.id not in spared:
            await SEATS.update(ctx.db, seat, name=ERASED_NAME, phone=None)
            if not seat.removed_at:
                await participants.take_out(ctx, seat)
    await seats.vacate(ctx.db, [seat.id for seat in held])


async def _records(ctx: Context, rows: Sequence[Any], *columns: str) -> list[dict[str, Any]]:
    cohorts = await ctx.reads.many(COHORTS.by_id, [row.cohort_id for row in rows])
    return [
        {"cohort": cohort and cohort.name} | record
        for record, cohort in zip(records(rows, *columns, "created_at"), cohorts, strict=True)
    ]


async def _with_photos(ctx: Context, rows: Sequence[Any], *columns: str) -> list[dict[str, Any]]:
    photos = await ctx.reads.optional(FILES.by_id, [row.photo_id for row in rows])
    found = await _records(ctx, rows, *columns)
    return [record | {"photo": photo} for record, photo in zip(found, photos, strict=True)]


PERSONAL_DATA: list[PersonalData] = [PersonalData(AREA, export, erase, sole_holder=sole_holder)]
