"""What admins see of billing records, and refunding one."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from uuid import uuid4

from core.errors import ApiError, Reason, UserError, UserErrorCode
from core.masking import STARS, mask_id
from datasources.billing.portone import keys
from datasources.billing.providers import chosen
from datasources.billing.tables import (
    ORDERS,
    RECORDS,
    BillingRecord,
    Order,
    PaymentProvider,
    PaymentStatus,
)
from datasources.memberships.settings import MembershipSettings
from datasources.memberships.tables import BillingAction
from resolvers.admin import audit
from resolvers.billing.jobs import sync_soon
from resolvers.context import Context


@dataclass(frozen=True)
class References:
    provider: PaymentProvider
    payment: str
    order: str
    customer: str
    billing_key: str | None


async def references(ctx: Context, records: Sequence[BillingRecord]) -> list[References | None]:
    orders = await ctx.reads.many(ORDERS.by_id, [record.order_id for record in records])
    return [
        _references(ctx, record, order) if order else None
        for record, order in zip(records, orders, strict=True)
    ]


async def refund(
    ctx: Context, record: BillingRecord, reason: str, total_amount: int | None = None
) -> BillingRecord:
    """Commits the wish with its audit entry. A job takes it to the provider."""
    order = await ctx.reads.one(ORDERS.by_id, record.order_id)
    assert order
    chosen(ctx.services.settings, order.provider)
    target = total_amount or record.amount
    if record.status is PaymentStatus.UNPAID:
        raise UserError(
            UserErrorCode.WRONG_STATE, Reason("NEVER_PAID", "This was never paid."), "recordId"
        )
    if record.refund_target is not None:
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("REFUND_IN_PROGRESS", "A refund is under way."),
            "recordId",
        )
    if target > record.amount:
        message = Reason("REFUND_OVER_PAYMENT", "The payment was {amount:,}.", amount=record.amount)
        raise UserError(UserErrorCode.OUT_OF_RANGE, message, "totalAmount")
    if target <= record.refunded_amount:
        message = Reason(
            "ALREADY_REFUNDED",
            "{amount:,} has been refunded already.",
            amount=record.refunded_amount,
        )
        raise UserError(UserErrorCode.ALREADY_DONE, message, "totalAmount")
    record = await RECORDS.update(
        ctx.db, record, refund_target=target, refund_request=uuid4(), refund_refused=False
    )
    await sync_soon(ctx, order)
    changes = {"refundedAmount": (record.refunded_amount, target)}
    await audit.record(ctx, BillingAction.REFUND_REQUESTED, record, changes=changes, reason=reason)
    return record


def _references(ctx: Context, record: BillingRecord, order: Order) -> References:
    key = order.sealed_key and STARS
    with suppress(ApiError):
        key = (
            plain := keys.unseal(ctx.services.settings.of(MembershipSettings), order)
        ) and mask_id(plain)
    return References(
        order.provider,
        mask_id(record.reference),
        mask_id(order.reference),
        mask_id(order.customer),
        key,
    )
