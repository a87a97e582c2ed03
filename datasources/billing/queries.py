from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from datasources.billing.tables import (
    ACCOUNTS,
    ORDERS,
    RECORDS,
    BillingAccount,
    BillingRecord,
    Order,
    PaymentProvider,
)
from datasources.database import Session
from datasources.listing import Listing, optional
from datasources.nesting import opaque

_NEWEST = {"t.occurred_at": "timestamptz", "t.id": "uuid"}

PAYMENTS = Listing(
    "payments",
    RECORDS,
    keys={"user_id": "uuid"},
    where="t.user_id = k.user_id",
    order=_NEWEST,
    descending=True,
)
ALL_RECORDS = Listing(
    "billing records",
    RECORDS,
    keys={"payer_id": "uuid", "status": "text"},
    where=opaque(f"(k.payer_id IS NULL OR t.user_id = k.payer_id) AND {optional('status')}"),
    branches=["k.payer_id IS NULL", "t.user_id = k.payer_id"],
    order=_NEWEST,
    descending=True,
)


async def account_of(db: Session, user_id: UUID) -> BillingAccount:
    """Made at first use. A plan from before then was not paid for, so it counts as granted."""
    await db.fetch(
        "INSERT INTO billing_accounts (id, granted_plan, granted_until, closed)"
        " SELECT id, plan, plan_expires_at, FALSE FROM users WHERE id = $1 ON CONFLICT DO NOTHING",
        user_id,
    )
    (account,) = await ACCOUNTS.select(db, "t.id = $1", user_id)
    return account


async def take_lease(db: Session, user_id: UUID, lease: UUID, now: datetime, end: datetime) -> bool:
    sql = (
        "UPDATE billing_accounts SET lease = $2, lease_until = $4"
        " WHERE id = $1 AND (lease IS NULL OR lease_until <= $3) RETURNING 1"
    )
    return bool(await db.fetch(sql, user_id, lease, now, end))


async def extend_lease(db: Session, user_id: UUID, lease: UUID, end: datetime) -> bool:
    sql = "UPDATE billing_accounts SET lease_until = $3 WHERE id = $1 AND lease = $2 RETURNING 1"
    return bool(await db.fetch(sql, user_id, lease, end))


async def drop_lease(db: Session, user_id: UUID, lease: UUID) -> None:
    sql = "UPDATE billing_accounts SET lease = NULL WHERE id = $1 AND lease = $2"
    await db.fetch(sql, user_id, lease)


async def orders_of(db: Session, user_id: UUID) -> list[Order]:
    return await ORDERS.select(db, "t.user_id = $1 ORDER BY t.created_at, t.id", user_id)


live_orders = ORDERS.lists_by("user_id", "t.state <> 'ENDED'")


async def orders_about(db: Session, provider: PaymentProvider, subject: str) -> list[Order]:
    """A customer's orders, but for those that were given up unpaid, or the one order named."""
    clause = (
        "t.provider = $1 AND (t.reference = $2 OR (t.customer = $2 AND (t.state <> 'ENDED'"
        " OR EXISTS (SELECT FROM billing_records r WHERE r.order_id = t.id"
        " AND r.status <> 'UNPAID')))) ORDER BY t.created_at"
    )
    return await ORDERS.select(db, clause, provider, subject)


async def due_orders(
    db: Session, providers: Sequence[str], now: datetime, limit: int
) -> list[Order]:
    clause = "t.check_at <= $1 AND t.provider = ANY($2) ORDER BY t.check_at LIMIT $3"
    return await ORDERS.select(db, clause, now, providers, limit)


async def plans_to_review(db: Session, now: datetime, limit: int) -> list[BillingAccount]:
    clause = "t.plan_review_at <= $1 ORDER BY t.plan_review_at LIMIT $2"
    return await ACCOUNTS.select(db, clause, now, limit)


async def records_of_order(db: Session, order_id: UUID) -> list[BillingRecord]:
    return await RECORDS.select(db, "t.order_id = $1", order_id)


async def records_of_user(db: Session, user_id: UUID) -> list[BillingRecord]:
    return await RECORDS.select(db, "t.user_id = $1 ORDER BY t.occurred_at, t.id", user_id)
