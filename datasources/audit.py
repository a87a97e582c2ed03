"""The append-only record of management acts, shared by every area."""

from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import BigInteger, Column, Identity, Index
from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import Field

from core.choice import Choice
from datasources.database import Session
from datasources.deferred import Write
from datasources.table import Row


class AuditAction(Choice):
    """Something that an admin or a moderator did."""

    # No members here: each area names a subclass in its `audit_actions`.


class AuditEntry(Row, table=True):
    """Has no foreign keys, so that it outlives what it names. A trigger refuses changes."""

    __tablename__ = "audit_log"
    __table_args__ = (
        Index("ix_audit_log_scope", "scope_id", "number"),
        Index("ix_audit_log_actor", "actor_id", "number"),
        Index("ix_audit_log_action", "scope_id", "action", "number"),
        Index("ix_audit_log_target", "target_id", "scope_id", "number"),
    )

    number: int = Field(sa_column=Column(BigInteger, Identity(), nullable=False))
    area: str
    scope_id: UUID
    action: str
    actor_id: UUID | None
    target_id: UUID | None
    details: dict[str, Any] = Field(sa_type=JSONB)
    address: str | None
    created_at: datetime


_RECORD = Write(
    "INSERT INTO audit_log"
    " (id, area, scope_id, action, actor_id, target_id, details, address, created_at)"
    " VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)"
)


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
    entry_id: UUID | None = None,
) -> None:
    await db.defer(
        _RECORD,
        *(entry_id or uuid4(), area, scope_id, action, actor_id, target_id, details, address, now),
    )
