"""The append-only record of management acts, shared by every area."""

from datetime import datetime
from typing import Any
from uuid import UUID

from sqlalchemy import BigInteger, Column, Identity, Index
from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import Field

from datasources.database import Session
from datasources.table import Row


class AuditEntry(Row, table=True):
    """Has no foreign keys, so that it outlives what it names. A trigger refuses changes."""

    __tablename__ = "audit_log"
    __table_args__ = (Index("ix_audit_log_scope", "scope_id", "number"),)

    number: int = Field(sa_column=Column(BigInteger, Identity(), nullable=False))
    area: str
    scope_id: UUID
    action: str
    actor_id: UUID | None
    target_id: UUID | None
    details: dict[str, Any] = Field(sa_type=JSONB)
    address: str | None
    created_at: datetime


async def record(
    db: Session,
    *,
    area: str,
    scope_id: UUID,
    action: str,
    actor_id: UUID | None,
    target_id: UUID | None,
    details: dict[str, Any],
    address: str | None,
    now: datetime,
) -> None:
    await db.fetch(
        "INSERT INTO audit_log"
        " (id, area, scope_id, action, actor_id, target_id, details, address, created_at)"
        " VALUES (gen_random_uuid(), $1, $2, $3, $4, $5, $6, $7, $8)",
        *(area, scope_id, action, actor_id, target_id, details, address, now),
    )
