from datetime import datetime
from uuid import UUID

from sqlalchemy import Index, Text, UniqueConstraint, text
from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import Field

from core.choice import Choice
from datasources.accounts.tables import PlanTier
from datasources.table import Row, Table

CURRENCY = "KRW"


class PaymentProvider(Choice):
    """A service that takes payments."""

    STRIPE = "STRIPE", "Stripe, for plans and memberships."
    PORTONE = "PORTONE", "PortOne V2, for memberships."


class Product(Choice):
    """Something that can be paid for."""

    MONTHLY = "MONTHLY", "A month of membership."
    YEARLY = "YEARLY", "A year of membership."
    PRO = "PRO", "The PRO plan."
    PREMIUM = "PREMIUM", "The PREMIUM plan."


class SubscriptionKind(Choice):
    """What a recurring payment is for. A user has at most one of each."""

    MEMBERSHIP = "MEMBERSHIP", "A monthly membership."
    PLAN = "PLAN", "A space plan."


KINDS = {
    Product.MONTHLY: SubscriptionKind.MEMBERSHIP,
    Product.YEARLY: None,
    Product.PRO: SubscriptionKind.PLAN,
    Product.PREMIUM: SubscriptionKind.PLAN,
}


class SubscriptionState(Choice):
    """Where a purchase stands."""

    PENDING = "PENDING", "The first payment has not been made."
    ACTIVE = "ACTIVE", "Paid up."
    PAST_DUE = "PAST_DUE", "A renewal failed. It is tried again until the grace period ends."
    ENDED = "ENDED", "Nothing more will be charged."


class PaymentStatus(Choice):
    """What became of a payment."""

    UNPAID = "UNPAID", "Tried and not paid: declined, or waiting for confirmation."
    PAID = "PAID", "Paid."
    PARTLY_REFUNDED = "PARTLY_REFUNDED", "Paid, and refunded in part."
    REFUNDED = "REFUNDED", "Paid, and refunded in full."
    HELD = "HELD", "Paid, but not as ordered, so it grants nothing. An admin can refund it."


class BillingAccount(Row, table=True):
    __tablename__ = "billing_accounts"

    id: UUID = Field(primary_key=True, foreign_key="users.id", ondelete="CASCADE")
    granted_plan: PlanTier = Field(sa_type=Text)
    granted_until: datetime | None
    plan_review_at: datetime | None = Field(default=None, index=True)
    """When the user's plan next changes by time alone."""
    closed: bool = False
    lease: UUID | None = None
    """Held by whoever is talking to a provider about this user."""
    lease_until: datetime | None = None

    def granted_at(self, now: datetime) -> PlanTier:
        lapsed = self.granted_until is not None and self.granted_until <= now
        return PlanTier.FREE if lapsed else self.granted_plan


class Order(Row, table=True):
    """One purchase, recurring or not. It is stored before any money can move."""

    __tablename__ = "billing_orders"
    __table_args__ = (
        UniqueConstraint("provider", "reference"),
        Index(
            "ix_billing_orders_live",
            *("user_id", "kind"),
            unique=True,
            postgresql_where=text("state <> 'ENDED'"),
            postgresql_nulls_not_distinct=True,
        ),
    )

    user_id: UUID = Field(foreign_key="users.id", index=True)
    provider: PaymentProvider = Field(sa_type=Text)
    reference: str
    customer: str = Field(index=True)
    kind: SubscriptionKind | None = Field(sa_type=Text)
    product: Product = Field(sa_type=Text)
    """What the next charge is for."""
    prices: dict[str, int] = Field(sa_type=JSONB)
    """By product, as they were on the day of the order. They hold for as long as it lasts."""
    most_charges: int | None
    state: SubscriptionState = Field(default=SubscriptionState.PENDING, sa_type=Text)
    renews: bool
    stop_asked: bool = False
    """An admin has cancelled it, and the provider is yet to be told."""
    charges: int = 0
    paid_product: Product | None = Field(default=None, sa_type=Text)
    paid_until: datetime | None = None
    sealed_key: str | None = None
    attempt: int = 0
    """The number of the payment id in use, where the ids are ours to make."""
    check_at: datetime | None = Field(index=True)
    """When to compare it with the provider even if no webhook comes."""
    created_at: datetime

    @property
    def price(self) -> int:
        return self.prices[self.product]

    @property
    def live(self) -> bool:
        return self.state is not SubscriptionState.ENDED

    @property
    def complete(self) -> bool:
        return self.most_charges is not None and self.charges >= self.most_charges


class BillingRecord(Row, table=True):
    """One payment, as its provider last described it."""

    __tablename__ = "billing_records"
    __table_args__ = (
        UniqueConstraint("order_id", "reference"),
        Index("ix_billing_records_user", "user_id", "occurred_at", "id"),
        Index("ix_billing_records_age", "occurred_at", "id"),
    )

    user_id: UUID = Field(foreign_key="users.id")
    order_id: UUID = Field(foreign_key="billing_orders.id")
    reference: str
    product: Product = Field(sa_type=Text)
    status: PaymentStatus = Field(sa_type=Text)
    amount: int
    refunded_amount: int
    currency: str
    occurred_at: datetime
    period_end: datetime
    problem: str | None = None
    refund_target: int | None = None
    """The total that an admin wants refunded, until the provider has done it or refused."""
    refund_request: UUID | None = None
    refund_refused: bool = False


class Webhook(Row, table=True):
    """The inbox. The body is not kept: an event only says where to look."""

    __tablename__ = "billing_webhooks"
    __table_args__ = (
        UniqueConstraint("provider", "event"),
        Index("ix_billing_webhooks_waiting", "subject", postgresql_where=text("NOT handled")),
    )

    provider: PaymentProvider = Field(sa_type=Text)
    event: str
    subject: str
    """A customer, or an order's reference."""
    handled: bool
    received_at: datetime = Field(index=True)


ACCOUNTS = Table(BillingAccount)
ORDERS = Table(Order, group="user_id", owners=())
RECORDS = Table(BillingRecord, group="user_id", owners=())
WEBHOOKS = Table(Webhook)
