"""Opening a share. Every token that does not open gets the same answer."""

import re
from collections.abc import Sequence

from core.errors import not_found
from datasources.database import Session
from datasources.services import Services
from datasources.study.shares import queries
from datasources.study.shares.tables import Share
from resolvers.context import Context

OPENS_A_MINUTE = 60
_TOKEN = re.compile("(stats|quiz|progress)-[A-Za-z0-9]{1,64}-[a-z0-9]{1,16}")


class _Views:
    """Gives the relation one identity, so that a request's loader takes one view for each token."""

    def __init__(self, services: Services) -> None:
        self._clock = services.clock

    async def count(self, db: Session, tokens: Sequence[str]) -> list[Share | None]:
        return await queries.count_views(db, tokens, self._clock.now())


async def find(ctx: Context, token: str) -> Share | None:
    return await ctx.reads.one(queries.by_token, token) if _TOKEN.fullmatch(token) else None


async def peek(ctx: Context, token: str) -> Share:
    """Counts no view, so the caller must not show a share that has `max_views`."""
    share = await find(ctx, token)
    if share is None or not share.can_open(ctx.now):
        raise not_found()
    return share


async def view(ctx: Context, token: str) -> Share:
    count = ctx.services.part(_Views).count
    if _TOKEN.fullmatch(token) and (share := await ctx.reads.once(count, token)):
        return share
    raise not_found()
