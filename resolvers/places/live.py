"""A guide's streams. They are apart, so that no cursor moves for events its reader cannot see."""

from collections.abc import Sequence
from uuid import UUID

from datasources.places.events import GuideEvent
from datasources.places.tables import GUIDES, Guide
from resolvers import streams
from resolvers.context import Context
from resolvers.feeds import Durable
from resolvers.places.own import own_member


async def tell_owner(ctx: Context, event: GuideEvent, last_for: Sequence[UUID] = ()) -> None:
    guide = await ctx.reads.one(GUIDES.by_id, event.guide_id)
    assert guide
    await ctx.emit(guide.queue_id, event, last_for=last_for)


async def queue_cursors(ctx: Context, guides: Sequence[Guide]) -> list[str]:
    return await streams.cursors_at(ctx, [(guide.queue_id, guide.queue_head) for guide in guides])


async def watch_queue(ctx: Context, guide: Guide, after: str | None = None) -> Durable:
    return Durable(guide.queue_id, after)


async def watch_activity(ctx: Context, guide: Guide, after: str | None = None) -> Durable:
    return Durable(guide.id, after)


async def watch_outcomes(ctx: Context, guide: Guide, after: str | None = None) -> Durable:
    return Durable((await own_member(ctx, guide)).id, after)
