"""The stored results of mutations that carried an idempotency key."""

from datetime import datetime, timedelta
from typing import NamedTuple

from sqlmodel import Field, SQLModel

from datasources.database import Session, Transaction, fetch_value
from datasources.deferred import Write

KEPT_FOR = timedelta(hours=24)


class StoredReceipt(SQLModel, table=True):
    __tablename__ = "receipts"

    slot: bytes = Field(primary_key=True)
    field: int = Field(primary_key=True)
    fingerprint: bytes
    sealed_result: str
    created_at: datetime = Field(index=True)


class Receipt(NamedTuple):
    field: int
    fingerprint: bytes
    sealed_result: str


async def claim(db: Transaction, slot: bytes, now: datetime) -> list[Receipt]:
    """Waits for any twin of this request to commit, then gives the slot's live receipts."""
    rows = await db.claim(
        slot.hex(),
        "SELECT field, fingerprint, sealed_result FROM receipts"
        " WHERE slot = $1 AND created_at > $2",
        *(slot, now - KEPT_FOR),
    )
    return [Receipt(*row) for row in rows]


_KEEP = Write(
    """
    INSERT INTO receipts (slot, field, fingerprint, sealed_result, created_at)
    VALUES ($1, $2, $3, $4, $5)
    ON CONFLICT (slot, field) DO UPDATE SET fingerprint = $3, sealed_result = $4, created_at = $5
    """
)


async def keep(db: Session, slot: bytes, receipt: Receipt, now: datetime) -> None:
    await db.defer(_KEEP, slot, *receipt, now)


async def prune(db: Session, now: datetime, limit: int) -> int:
    count: int = await fetch_value(
        db,
        """
        WITH dropped AS (
            DELETE FROM receipts WHERE created_at <= $1 AND (slot, field) IN (
                SELECT slot, field FROM receipts WHERE created_at <= $1 LIMIT $2)
            RETURNING 1
        )
        SELECT count(*) FROM dropped
        """,
        *(now - KEPT_FOR, limit),
    )
    return count
