"""Writing to the owner's log."""

from typing import Any

from datasources.places.tables import AREA, GuideAction
from resolvers.context import Context


async def record(ctx: Context, action: GuideAction, target: Any, **details: Any) -> None:
    """`target` is the row acted on. Its id is kept under its model's name."""
    details[type(target).__name__] = target.id
    await ctx.audit(AREA, target.group_id, action, target.id, **details)
