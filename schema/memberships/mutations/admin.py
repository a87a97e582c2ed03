from datetime import datetime
from typing import Any

from strawberry import ID

from datasources.accounts.tables import USERS, PlanTier
from datasources.billing.tables import RECORDS, SubscriptionKind
from permissions.admin.rules import AdminRule
from permissions.memberships.rules import MembershipRule
from resolvers.billing import records
from resolvers.memberships import adjusting
from schema.billing.account import Billing
from schema.billing.record import BillingRecord
from schema.kit.directives import requires
from schema.kit.fields import field
from schema.kit.inputs import REASON_LENGTH, number, subject, text, value
from schema.kit.roots import mutation

_ABOVE = requires(AdminRule.ADMIN_ABOVE_USER)


def _why() -> Any:
    return text("Why, for the audit log.", most=REASON_LENGTH)


@mutation(adjusting.adjust_membership, _ABOVE)
class AdjustMembership:
    """Adds days to a user's membership, or takes unused ones, the latest first. It refunds
    nothing and stops no recurring payment."""

    class Input:
        user_id: ID = subject(USERS, "The user.")
        days: int = number("Days to add, or to take if negative.", -3_650, 3_650)
        reason: str = _why()

    class Payload:
        billing: Billing | None = field("Their billing afterwards.")


@mutation(adjusting.grant_plan, _ABOVE)
class GrantPlan:
    """Gives a user a plan without payment, in place of any granted before. If they also pay for a
    plan, the better of the two holds."""

    class Input:
        user_id: ID = subject(USERS, "The user.")
        tier: PlanTier = value("The plan. FREE takes a grant back.")
        until: datetime | None = value("When the grant ends. Without it: never.")
        reason: str = _why()

    class Payload:
        billing: Billing | None = field("Their billing afterwards.")


@mutation(adjusting.cancel_subscription, _ABOVE)
class CancelUserSubscription:
    """Has a user's recurring payment stopped in the background, as for someone who is suspended
    and so cannot. What was paid for is kept."""

    class Input:
        user_id: ID = subject(USERS, "The user.")
        kind: SubscriptionKind = value("Which subscription.")
        reason: str = _why()


@mutation(records.refund, requires(MembershipRule.ADMIN_ABOVE_PAYER))
class RefundPayment:
    """Has a payment refunded in the background. Refunding a subscription's latest payment in full
    also ends the subscription."""

    class Input:
        record_id: ID = subject(RECORDS, "The payment.")
        total_amount: int | None = number(
            "What is to have been refunded in all, earlier refunds included, so that a repeat"
            " refunds nothing more. Without it: everything.",
            1,
            2**31 - 1,
        )
        reason: str = _why()

    class Payload:
        record: BillingRecord | None = field("The payment, with its `refundTarget` set.")
