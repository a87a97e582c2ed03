from datetime import datetime
from uuid import UUID

from sqlalchemy import BigInteger, Index, Text
from sqlmodel import Field

from core.choice import Choice
from datasources.audit import AuditAction
from datasources.billing.tables import RECORDS
from datasources.table import Row, Table


class MembershipType(Choice):
    """What kind of membership it is."""

    MONTHLY = "MONTHLY", "Paid each calendar month, for a set number of months."
    YEARLY = "YEARLY", "A year for one payment. It never recurs."
    GIFT = "GIFT", "Days from a gift code or an admin."


class MembershipSource(Choice):
    """How a membership was got."""

    SUBSCRIPTION = "SUBSCRIPTION", "A recurring payment."
    CODE = "CODE", "A gift code."
    ONE_TIME = "ONE_TIME", "One payment, or one grant by an admin."


class MembershipEntryKind(Choice):
    """Why time was added to a membership, or taken from it."""

    PAYMENT = "PAYMENT", "A payment added time."
    REFUND = "REFUND", "A refund took back unused time of its payment."
    GIFT_CODE = "GIFT_CODE", "A gift code added time."
    ADJUSTMENT = "ADJUSTMENT", "An admin added time, or took unused time."


class BillingAction(AuditAction):
    GIFT_CODES_CREATED = "GIFT_CODES_CREATED", "One gift code or many were made."
    GIFT_CODE_CHANGED = "GIFT_CODE_CHANGED", "A gift code was disabled or enabled."
    MEMBERSHIP_ADJUSTED = "MEMBERSHIP_ADJUSTED", "Days of membership were added or taken."
    PLAN_GRANTED = "PLAN_GRANTED", "A plan was granted without payment, or taken back."
    SUBSCRIPTION_CANCELLED = "SUBSCRIPTION_CANCELLED", "A user's recurring payment was stopped."
    REFUND_REQUESTED = "REFUND_REQUESTED", "A payment was sent to be refunded."


class Membership(Row, table=True):
    """The sum of a user's ledger. Only `ledger.settle` writes it."""

    __tablename__ = "memberships"

    id: UUID = Field(primary_key=True, foreign_key="users.id", ondelete="CASCADE")
    type: MembershipType = Field(sa_type=Text)
    source: MembershipSource = Field(sa_type=Text)
    expires_at: datetime


class MembershipEntry(Row, table=True):
    __tablename__ = "membership_ledger"
    __table_args__ = (Index("ix_membership_ledger_user", "user_id", "effective_at"),)

    user_id: UUID = Field(foreign_key="users.id")
    cause: str = Field(unique=True)
    """Names the payment, refund or redemption, so that none is entered twice."""
    payment_id: UUID | None = Field(default=None, foreign_key=f"{RECORDS.name}.id")
    kind: MembershipEntryKind = Field(sa_type=Text)
    type: MembershipType = Field(sa_type=Text)
    source: MembershipSource = Field(sa_type=Text)
    seconds: int = Field(sa_type=BigInteger)
    """Negative to take time away."""
    takes_from: str | None = None
    """For a refund: the cause of the only entry that it may shorten."""
    effective_at: datetime
    turn: int
    """Orders the entries of one moment."""
    starts_at: datetime | None = None
    ends_at: datetime | None = None


class GiftCode(Row, table=True):
    __tablename__ = "gift_codes"
    __table_args__ = (
        Index("ix_gift_codes_age", "created_at", "id"),
        Index("ix_gift_codes_label", "label", "created_at", "id"),
    )

    code: str = Field(unique=True)
    label: str | None
    duration_days: int
    max_redemptions: int
    redemption_count: int
    expires_at: datetime | None
    disabled: bool
    created_at: datetime


GIFT_CODES = Table(GiftCode)
MEMBERSHIPS = Table(Membership)
LEDGER = Table(MembershipEntry, group="user_id", owners=())
