"""Cursors of durable streams, for any area."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from datasources import outbox
from resolvers.context import Context
from resolvers.feeds import event_cursor


async def cursors_of_owners(ctx: Context, owners: Sequence[Any]) -> list[str]:
    """Where each owner's stream stood when its row was read.

    The owner's children are read after its row, so nothing falls between them and the cursor.
    """
    return await cursors_at(ctx, [(owner.id, owner.event_head) for owner in owners])


async def cursors_at(ctx: Context, heads: Sequence[tuple[UUID, int]]) -> list[str]:
    """The cursor for each (stream, position). Events for other people do not move it."""
    keys = [(stream_id, head, ctx.viewer.user_id) for stream_id, head in heads]
    marks = await ctx.reads.many(outbox.last_seen, keys)
    return [
        event_cursor(ctx.services.keys, stream_id, *mark)
        for (stream_id, _), mark in zip(heads, marks, strict=True)
    ]


async def cursors_of_events(ctx: Context, events: Sequence[outbox.Event]) -> list[str]:
    envelopes = [event.envelope for event in events]
    keys = ctx.services.keys
    return [event_cursor(keys, one.stream_id, one.position, one.stamp) for one in envelopes]
