"""Webhooks that have been received."""

from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from datasources.billing.provider import Notice
from datasources.billing.tables import WEBHOOKS, PaymentProvider, Webhook
from datasources.database import Session, fetch_value


async def add(db: Session, provider: PaymentProvider, notice: Notice, now: datetime) -> UUID | None:
    """None if the event is there already."""
    added: UUID | None = await fetch_value(
        db,
        "INSERT INTO billing_webhooks (id, provider, event, subject, handled, received_at)"
        " VALUES (gen_random_uuid(), $1, $2, $3, FALSE, $4) ON CONFLICT DO NOTHING RETURNING id",
        *(provider, notice.event, notice.subject, now),
    )
    return added


async def waiting_with(db: Session, webhook_id: UUID) -> list[Webhook]:
    """An unhandled webhook, and the others about the same thing. One read answers them all."""
    clause = (
        "NOT t.handled AND (t.provider, t.subject) ="
        " (SELECT provider, subject FROM billing_webhooks WHERE id = $1 AND NOT handled)"
    )
    return await WEBHOOKS.select(db, clause, webhook_id)


async def mark_handled(db: Session, webhooks: Sequence[Webhook]) -> None:
    ids = [webhook.id for webhook in webhooks]
    await db.fetch("UPDATE billing_webhooks SET handled = TRUE WHERE id = ANY($1)", ids)


async def unhandled(db: Session, before: datetime, limit: int) -> list[Webhook]:
    clause = "NOT t.handled AND t.received_at < $1 ORDER BY t.received_at DESC LIMIT $2"
    return await WEBHOOKS.select(db, clause, before, limit)


async def prune(db: Session, before: datetime, limit: int) -> None:
    await db.fetch(
        "DELETE FROM billing_webhooks WHERE id IN"
        " (SELECT id FROM billing_webhooks WHERE handled AND received_at < $1 LIMIT $2)",
        *(before, limit),
    )
