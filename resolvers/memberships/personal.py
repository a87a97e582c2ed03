"""A person's membership and payments, when they export their data or delete their account."""

from collections.abc import Iterable
from typing import Any
from uuid import UUID

from datasources.billing import queries
from datasources.billing.tables import ACCOUNTS
from datasources.memberships.queries import drop_entries, entries_of
from datasources.memberships.tables import MEMBERSHIPS
from resolvers.billing.jobs import sync_soon
from resolvers.context import Context
from resolvers.personal_data import Export, PersonalData


async def _export(ctx: Context, user_id: UUID) -> Export:
    """Holds what the user can read elsewhere, and so no provider's ids."""
    memberships = filter(None, await ctx.reads.many(MEMBERSHIPS.by_id, [user_id]))
    entries = await entries_of(ctx.db, user_id)
    orders = await ctx.reads.one(queries.live_orders, user_id)
    records = await queries.records_of_user(ctx.db, user_id)
    return {
        "membership": _only(memberships, "type source expires_at"),
        "ledger": _only(entries, "kind type seconds effective_at starts_at ends_at"),
        "subscriptions": _only(
            (order for order in orders if order.kind), "product price state renews paid_until"
        ),
        "payments": _only(records, "amount refunded_amount currency status occurred_at"),
    }


async def _erase(ctx: Context, user_id: UUID) -> None:
    """A customer's books stay. They hold nothing personal, and point at a user who is nobody."""
    if not await queries.orders_of(ctx.db, user_id):
        await drop_entries(ctx.db, user_id)
        await MEMBERSHIPS.delete(ctx.db, user_id)
        await ACCOUNTS.delete(ctx.db, user_id)
        return
    await ACCOUNTS.update(ctx.db, await queries.account_of(ctx.db, user_id), closed=True)
    orders = await ctx.reads.one(queries.live_orders, user_id)
    for order in orders:
        await sync_soon(ctx, order)


def _only(rows: Iterable[Any], names: str) -> list[dict[str, Any]]:
    return [{name: getattr(row, name) for name in names.split()} for row in rows]


PERSONAL_DATA = [PersonalData("memberships", _export, _erase)]
