"""Stores imported gift codes, and periods of membership as entries of the ledger."""

from datetime import timedelta
from typing import Any

from core import codes
from datasources.accounts.tables import UserKind
from datasources.memberships.tables import GIFT_CODES, LEDGER, MembershipEntryKind, MembershipSource
from resolvers.context import Context
from resolvers.imports.records import BadRecord, Record, RecordBatch
from resolvers.memberships import gift_codes, ledger

_LONGEST = timedelta(days=36_500)


async def store_gift_codes(ctx: Context, batch: RecordBatch) -> None:
    await batch.insert(GIFT_CODES, _gift_code, taken="code: Another gift code is typed the same.")


def _gift_code(record: Record) -> dict[str, Any]:
    if not (code := codes.typed(record["code"])):
        raise BadRecord("A code needs letters or digits.", "code")
    if record["redemption_count"] > record["max_redemptions"]:
        raise BadRecord("This is more than `maxRedemptions`.", "redemptionCount")
    return {"code": code}


async def store_memberships(ctx: Context, batch: RecordBatch) -> None:
    await batch.insert(LEDGER, _entry, taken="giftCodeId: They have already redeemed this code.")
    if not batch.dry_run:
        for user_id in {record["user"].id for record in batch}:
            await ledger.settle(ctx, user_id)


def _entry(record: Record) -> dict[str, Any]:
    user, gift = record["user"], record["gift_code"]
    length = record["expires_at"] - record["started_at"]
    if user.kind is not UserKind.ACCOUNT:
        raise BadRecord("Only a full account has a membership.", "userId")
    if not timedelta(seconds=1) <= length <= _LONGEST:
        raise BadRecord(f"Use a time within {_LONGEST.days:,} days after `startedAt`.", "expiresAt")
    return {
        "cause": gift_codes.cause_of(gift, user.id) if gift else f"import {record.id}",
        "kind": MembershipEntryKind.GIFT_CODE if gift else MembershipEntryKind.ADJUSTMENT,
        "source": MembershipSource.CODE if gift else MembershipSource.ONE_TIME,
        "seconds": round(length.total_seconds()),
        "effective_at": record["started_at"],
        "turn": ledger.FIRST_OWN_TURN,
    }
