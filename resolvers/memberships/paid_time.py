"""The ledger entries that payments and their refunds stand for."""

from collections.abc import Iterator, Sequence
from typing import Any

from datasources.billing import queries as billing
from datasources.billing.provider import Charge
from datasources.billing.tables import BillingRecord, Order
from datasources.memberships import queries
from datasources.memberships.tables import (
    LEDGER,
    MembershipEntryKind,
    MembershipSource,
    MembershipType,
)
from resolvers.context import Context
from resolvers.memberships import ledger


async def enter(ctx: Context, order: Order, paid: Sequence[tuple[BillingRecord, Charge]]) -> None:
    """Makes the order's entries exactly those of `paid`. A refund that fails later goes again."""
    wanted = {one["cause"]: one for pair in paid for one in _entries(order, *pair)}
    own = {record.id for record in await billing.records_of_order(ctx.db, order.id)}
    entries = await queries.entries_of(ctx.db, order.user_id)
    known = {entry.cause: entry for entry in entries if entry.payment_id in own}
    if wanted.keys() == known.keys():
        return
    for cause in known.keys() - wanted.keys():
        await LEDGER.delete(ctx.db, known[cause].id)
    for cause in wanted.keys() - known.keys():
        await LEDGER.insert(ctx.db, **wanted[cause])
    await ledger.settle(ctx, order.user_id)


def _entries(order: Order, record: BillingRecord, charge: Charge) -> Iterator[dict[str, Any]]:
    """Dated by the provider's clock, so it does not matter when or in what order we hear."""
    cause = f"payment {order.provider} {charge.reference}"
    seconds = int((charge.period_end - charge.period_start).total_seconds())
    common = {
        "user_id": order.user_id,
        "payment_id": record.id,
        "type": MembershipType(record.product.value),
        "source": MembershipSource.SUBSCRIPTION if order.kind else MembershipSource.ONE_TIME,
    }
    yield common | {
        "cause": cause,
        "kind": MembershipEntryKind.PAYMENT,
        "seconds": seconds,
        "effective_at": charge.at,
        "turn": ledger.PAYMENT_TURN,
    }
    for refund in charge.refunds:
        yield common | {
            "cause": f"{cause} refund {refund.reference}",
            "kind": MembershipEntryKind.REFUND,
            # Rounds away from zero, so that a refund made in parts leaves nothing.
            "seconds": -seconds * refund.amount // charge.amount,
            "takes_from": cause,
            "effective_at": max(refund.at, charge.at),
            "turn": ledger.REFUND_TURN,
        }
