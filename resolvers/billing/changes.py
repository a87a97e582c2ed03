"""Tells a user of changes to what they pay and hold."""

from uuid import UUID

from datasources.billing.events import BillingChange, BillingTopic, billing_stream
from resolvers.context import Context
from resolvers.feeds import Durable


async def announce(ctx: Context, user_id: UUID, topic: BillingTopic) -> None:
    await ctx.emit(billing_stream(user_id), BillingChange(user_id=user_id, topic=topic))


async def watch(ctx: Context, after: str | None = None) -> Durable:
    return Durable(billing_stream(ctx.user_id), after)
