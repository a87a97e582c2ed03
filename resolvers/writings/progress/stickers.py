"""Showing stickers, and awarding one by hand."""

from collections.abc import Sequence

from core.errors import Reason, UserError, UserErrorCode
from datasources.files.tables import FILES
from datasources.listing import Items
from datasources.writings import listings
from datasources.writings.tables.learning import Sticker, StickerCategory, StickerConditionKind
from datasources.writings.tables.teams import AREA, Student, TeamAction
from resolvers.context import Context
from resolvers.files import links
from resolvers.writings.progress import earning


async def listed(
    ctx: Context,
    parents: Sequence[object],
    category: StickerCategory | None = None,
    include_inactive: bool = False,
) -> list[Items]:
    inactive = include_inactive and ctx.viewer.admin
    return [listings.ALL_STICKERS.of(inactive, category)] * len(parents)


async def image_urls(ctx: Context, stickers: Sequence[Sticker]) -> list[str]:
    files = await ctx.reads.optional(FILES.by_id, [sticker.image_id for sticker in stickers])
    signed = iter(await links.urls(ctx, [file for file in files if file]))
    return [
        next(signed) if file else f"{ctx.client.base_url}/stickers/{sticker.picture}.svg"
        for sticker, file in zip(stickers, files, strict=True)
    ]


async def award(ctx: Context, student: Student, sticker: Sticker) -> Student:
    if sticker.kind is not StickerConditionKind.MANUAL or not sticker.is_active:
        message = Reason("STICKER_NOT_AWARDABLE", "Only an active MANUAL sticker can be awarded.")
        raise UserError(UserErrorCode.WRONG_STATE, message, "stickerId")
    if sticker.id not in await earning.grant(ctx, student, [sticker.id]):
        raise UserError(
            UserErrorCode.ALREADY_DONE,
            Reason("STICKER_ALREADY_AWARDED", "The student has this sticker."),
            "stickerId",
        )
    await ctx.audit(AREA, student.home_id, TeamAction.STICKER_AWARDED, student.id)
    return student
