from datetime import datetime

from datasources.accounts.tables import PlanTier
from datasources.billing.queries import PAYMENTS
from datasources.billing.tables import (
    CURRENCY,
    PaymentProvider,
    PaymentStatus,
    Product,
    SubscriptionState,
)
from datasources.memberships import queries
from datasources.memberships.tables import MEMBERSHIPS
from permissions.memberships.billing import BillingOwner
from permissions.memberships.rules import MembershipRule
from resolvers.billing import reading
from schema.accounts.plans import Plan
from schema.kit.cache_ids import by_id
from schema.kit.directives import requires
from schema.kit.fields import field, link, object_type, related
from schema.kit.relay import Connection, paged
from schema.memberships.membership import Membership, MembershipEntry


@object_type()
class Payment:
    """A line of someone's payment history."""

    amount: int = field("What was charged, in whole units of `currency`.")
    refunded_amount: int = field("How much of it has been given back.")
    currency: str = field("An ISO 4217 code.")
    status: PaymentStatus = field("What became of it.")
    occurred_at: datetime = field("When it was paid, or else when it was due.")


@object_type(cache_key=by_id)
class PaidSubscription:
    """A recurring payment that has not ended."""

    provider: PaymentProvider = field("Who charges it.")
    state: SubscriptionState = field("Where it stands.")
    product: Product = field("What the next charge is for. After a downgrade, the lower plan.")
    price: int = field("The amount of the next charge.")
    currency: str = field("An ISO 4217 code.", get=lambda order: CURRENCY)
    renews: bool = field("Whether it will be charged again. False once cancelled or complete.")
    charges: int = field("How many payments have been made.")
    most_charges: int | None = field("After how many it ends by itself. Null for a plan.")
    paid_until: datetime | None = field("The end of the paid period, when it renews or ends.")
    grace_ends_at: datetime | None = related(
        reading.grace_ends, "While it is PAST_DUE: when it ends if it is still unpaid."
    )


@object_type(
    requires(MembershipRule.BILLING_READER), of=BillingOwner, cache_key=lambda owner: owner.user_id
)
class Billing:
    """What one user pays and holds."""

    membership: Membership | None = link(MEMBERSHIPS, "user_id", "Their membership, if any.")
    ledger: Connection[MembershipEntry] = paged(
        queries.ENTRIES, "What their membership is made of, newest first.", by="user_id"
    )
    plan: Plan = related(reading.plans, "Their plan now: the better of paid and granted.")
    plan_expires_at: datetime | None = related(
        reading.plan_expiries, "When that plan ends unless it is renewed, grace included."
    )
    granted_plan: PlanTier = related(reading.granted_plans, "The plan they have without paying.")
    membership_subscription: PaidSubscription | None = related(
        reading.membership_subscriptions, "Their monthly membership's payments."
    )
    plan_subscription: PaidSubscription | None = related(
        reading.plan_subscriptions, "Their plan's payments."
    )
    payments: Connection[Payment] = paged(PAYMENTS, "Their payments, newest first.", by="user_id")
    portone_customer_id: str = field(
        "The `customer.customerId` to issue a billing key with.", get=reading.portone_customer
    )
    event_cursor: str = related(reading.cursors, "Pass it to `billingChanges` to miss nothing.")
