"""The ledger of membership time, and the membership that it adds up to."""

from datetime import datetime
from uuid import UUID, uuid4

from datasources.billing.events import BillingTopic
from datasources.database import lock
from datasources.memberships import queries
from datasources.memberships.tables import (
    LEDGER,
    MEMBERSHIPS,
    Membership,
    MembershipEntryKind,
    MembershipSource,
    MembershipType,
)
from resolvers.billing.changes import announce
from resolvers.context import Context
from resolvers.memberships.timeline import lay_out

DAY = 86_400
# Within one moment: payments, their refunds, then the rest as they were entered.
PAYMENT_TURN, REFUND_TURN, FIRST_OWN_TURN = range(3)


async def grant_days(
    ctx: Context, user_id: UUID, days: int, *, at: datetime | None = None, code: str | None = None
) -> Membership | None:
    """Adds days as a gift, or takes unused ones if `days` is negative.

    `code` is the cause of a gift code's redemption. None is returned for someone who has never
    been given any time.
    """
    await lock(ctx.db, user_id)
    await LEDGER.insert(
        ctx.db,
        user_id=user_id,
        cause=code or f"adjustment {uuid4()}",
        kind=MembershipEntryKind.GIFT_CODE if code else MembershipEntryKind.ADJUSTMENT,
        type=MembershipType.GIFT,
        source=MembershipSource.CODE if code else MembershipSource.ONE_TIME,
        seconds=days * DAY,
        effective_at=at or ctx.now,
        turn=FIRST_OWN_TURN + len(await queries.entries_of(ctx.db, user_id)),
    )
    return await settle(ctx, user_id)


async def settle(ctx: Context, user_id: UUID) -> Membership | None:
    """Works the membership out again from the whole ledger. Needs the user's lock."""
    stretches = lay_out(await queries.entries_of(ctx.db, user_id))
    if not stretches:
        await MEMBERSHIPS.delete(ctx.db, user_id)
        return None
    for one in stretches:
        if (one.grant.starts_at, one.grant.ends_at) != (one.start, one.end):
            await LEDGER.update(ctx.db, one.grant, starts_at=one.start, ends_at=one.end)
    last = next((one for one in reversed(stretches) if one.end > one.start), stretches[-1])
    before = await ctx.reads.one(MEMBERSHIPS.by_id, user_id)
    after = await queries.put_membership(ctx.db, last.grant, last.end)
    if after != before:
        await announce(ctx, user_id, BillingTopic.MEMBERSHIP)
    return after
