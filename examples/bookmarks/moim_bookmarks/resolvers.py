from collections.abc import Sequence
from uuid import UUID

from pydantic import BaseModel, PositiveInt

import moim
from moim.accounts import lock_account
from moim.places import MEMBERS, PLACES, REVIEWS, PlaceRow, ReviewPosted
from moim_bookmarks.tables import BOOKMARKS, BY_USER_AND_PLACE, Bookmark


class BookmarkSettings(BaseModel):
    bookmarks_keep_place: PositiveInt = 10


async def add(ctx: moim.Context, place: PlaceRow) -> Bookmark:
    user = await lock_account(ctx)  # Two taps, or the account's deletion, now take turns.
    found = await ctx.reads.one(BY_USER_AND_PLACE, (user.id, place.id))
    return found or await BOOKMARKS.insert(
        ctx.db, user_id=user.id, place_id=place.id, created_at=ctx.now
    )


async def remove(ctx: moim.Context, bookmark: Bookmark) -> UUID:
    await BOOKMARKS.delete(ctx.db, bookmark.id)
    return bookmark.id


async def are_bookmarked(ctx: moim.Context, places: Sequence[PlaceRow]) -> list[bool]:
    # A weak sign-in or an API key has a user too, but must not see that user's bookmarks.
    user_id = None if ctx.viewer.scope_id else ctx.viewer.user_id
    keys = [(user_id, place.id) if user_id else None for place in places]
    return [one is not None for one in await ctx.reads.optional(BY_USER_AND_PLACE, keys)]


async def keep_popular_place(ctx: moim.Context, place: PlaceRow) -> None:
    ((count,),) = await ctx.db.fetch("SELECT count(*) FROM bookmarks WHERE place_id = $1", place.id)
    if count >= ctx.services.settings.of(BookmarkSettings).bookmarks_keep_place:
        message = moim.Reason(
            "PLACE_BOOKMARKED", "Many people have bookmarked this place. Hide it instead."
        )
        raise moim.UserError(moim.UserErrorCode.WRONG_STATE, message, "placeId")


async def note_review(services: moim.Services, event: ReviewPosted) -> None:
    async with moim.as_operator(services) as ctx:
        review = await ctx.reads.one(REVIEWS.by_id, event.review_id)
        if review and (author := await ctx.reads.one(MEMBERS.by_id, review.author_id)):
            sql = "UPDATE bookmarks SET reviewed_at = $3 WHERE user_id = $1 AND place_id = $2"
            await ctx.db.fetch(sql, author.user_id, review.place_id, review.created_at)


async def export(ctx: moim.Context, user_id: UUID) -> moim.Export:
    columns = "place_id, created_at, reviewed_at"
    own = moim.in_pages(ctx.db, BOOKMARKS, columns, "t.user_id = $1", user_id)
    return {"bookmarks": [] if ctx.viewer.scope_id else own}


async def erase(ctx: moim.Context, user_id: UUID) -> None:
    await moim.erase_rows(ctx, BOOKMARKS, "user_id", user_id)


async def fill_demo(cast: moim.Cast) -> None:
    member = cast.acting(await cast.persona("guide-member"))
    cast.name("bookmark", await add(member, await cast.named("place", PLACES)))
