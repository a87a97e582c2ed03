"""Cursors of durable streams, for any area."""

from collections.abc import Sequence
from typing import Any

from datasources import outbox
from resolvers.context import Context
from resolvers.feeds import event_cursor


async def cursors_of_owners(ctx: Context, owners: Sequence[Any]) -> list[str]:
    """Where each owner's stream stood when its row was read.

    The owner's children are read after its row, so nothing falls between them and the cursor.
    Events for other people do not move it.
    """
    keys = [(owner.id, owner.event_head, ctx.viewer.user_id) for owner in owners]
    positions = await ctx.reads.many(outbox.last_seen, keys)
    return [
        event_cursor(ctx.services.keys, owner.id, position)
        for owner, position in zip(owners, positions, strict=True)
    ]


async def cursors_of_events(ctx: Context, events: Sequence[outbox.Event]) -> list[str]:
    keys = ctx.services.keys
    return [event_cursor(keys, event.group_id, event.envelope.position) for event in events]
