"""How a cohort's log names those who act."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from datasources.accounts.tables import USERS, User
from datasources.cohorts.choices import CohortAction
from datasources.cohorts.tables import AREA, CohortLogEntry
from resolvers.admin import audit
from resolvers.cohorts.own import viewer_seats
from resolvers.context import Context


@dataclass(frozen=True)
class Actor:
    """The viewer as the log names them: by their seat, if they have one."""

    ctx: Context
    seat_id: UUID | None

    async def record(
        self, action: CohortAction, target: Any, *, seat_id: UUID | None = None, **details: Any
    ) -> None:
        """Call it last. The log can never be erased, so it takes no names and no phones."""
        ids = {"actor_seat": self.seat_id, "seat": seat_id}
        await self.ctx.audit(AREA, target.group_id, action, target.id, **ids, **details)
        if self.ctx.viewer.super_admin:
            await audit.record(self.ctx, action, target)


async def actor(ctx: Context, row: Any) -> Actor:
    """Call it before the act, which may take the viewer's own seat from them."""
    (seat,) = await viewer_seats(ctx, [row])
    return Actor(ctx, seat.id if seat else None)


async def super_admins(ctx: Context, log: Sequence[CohortLogEntry]) -> list[User | None]:
    """Never the user behind a seat, which would show whose account is linked to it."""
    ids = [None if entry.details.get("actor_seat") else entry.actor_id for entry in log]
    return await ctx.reads.optional(USERS.by_id, ids)
