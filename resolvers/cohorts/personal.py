"""Export and deletion.

A seat's own user and its linked account are one person. An earlier claimant may be another, so
nobody erases that one's work without an admin.
"""

from typing import Any
from uuid import UUID

from datasources.cohorts import personal, seats
from datasources.cohorts.tables import AREA, COHORTS, MESSAGES, NOTICES, SEATS, SUBMISSIONS
from datasources.files.tables import FILES
from datasources.purging import Batch
from resolvers.cohorts import notices, participants
from resolvers.context import Context
from resolvers.deleting import delete_rows
from resolvers.personal_data import Export, PersonalData, Records, records

ERASED_NAME = "Deleted participant"
_PROFILE = ("name", "phone", "role", "bio", "mbti", "job", "interests", "genres", "book")
_SUBMISSION = "status, day, book, review, question, answer, submitted_at, photo_id"


async def export(ctx: Context, user_id: UUID) -> Export:
    held = await seats.of_user(ctx.db, user_id)
    cohorts = await ctx.reads.many(COHORTS.by_id, [seat.cohort_id for seat in held])
    profiles = [
        {"cohort": cohort and cohort.name} | one
        for one, cohort in zip(
            records(held, *_PROFILE, "created_at", "photo_id"), cohorts, strict=True
        )
    ]
    submissions = personal.written(ctx.db, SUBMISSIONS, _SUBMISSION, user_id, held)
    posted = personal.written(ctx.db, NOTICES, "id, title, content, links", user_id, held)
    return {
        "seats": await _with_photos(ctx, profiles),
        "submissions": (await _with_photos(ctx, page) async for page in submissions),
        "notices": (await _with_images(ctx, page) async for page in posted),
        "direct_messages": personal.written(ctx.db, MESSAGES, "content, read_at", user_id, held),
    }


async def sole_holder(ctx: Context, user_id: UUID) -> bool:
    held = await seats.of_user(ctx.db, user_id)
    return bool(held) and not await personal.inherited(ctx.db, held)


async def _leave(ctx: Context, user_id: UUID, cohort_id: UUID, batch: Batch) -> None:
    held = [seat for seat in await seats.of_user(ctx.db, user_id) if seat.cohort_id == cohort_id]
    # The seat's own user gets here with an inherited seat only once an admin has confirmed.
    confirmed = any(seat.guest_id == user_id for seat in held)
    spared = set() if confirmed else await personal.inherited(ctx.db, held)
    # Once the seat is vacated nothing ties these to the user, so each is a deletion of its own.
    for seat in held:
        for rows in personal.rows_of_seat(seat, earlier_claims=seat.id not in spared):
            await delete_rows(ctx, rows, cohort_id, batch)
    for rows in personal.rows_of_user(user_id, cohort_id):
        await batch.delete(rows)
    await personal.clear_reasons(ctx.db, held)
    blank = dict.fromkeys(("photo_id", "bio", "mbti", "job", "book"))
    for seat in held:
        await SEATS.update(ctx.db, seat, interests=[], genres=[], **blank)
        if seat.id not in spared:
            await SEATS.update(ctx.db, seat, name=ERASED_NAME, phone=None)
            if not seat.removed_at:
                await participants.take_out(ctx, seat)
    await seats.vacate(ctx.db, [seat.id for seat in held])


async def _with_photos(ctx: Context, page: list[dict[str, Any]]) -> Records:
    photos = await ctx.reads.optional(FILES.by_id, [one.pop("photo_id") for one in page])
    return [one | {"photo": photo} for one, photo in zip(page, photos, strict=True)]


async def _with_images(ctx: Context, page: list[dict[str, Any]]) -> Records:
    found = await notices.images_by_id(ctx, [one.pop("id") for one in page])
    return [one | {"images": images} for one, images in zip(page, found, strict=True)]


PERSONAL_DATA: list[PersonalData] = [
    PersonalData(AREA, export, None, None, sole_holder, personal.cohorts_left, _leave)
]
