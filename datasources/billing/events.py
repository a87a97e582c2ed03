"""Each user's stream of changes to what they pay and hold."""

from uuid import UUID, uuid5

from core.choice import Choice
from datasources.outbox import Event


class BillingTopic(Choice):
    """What a change was to."""

    MEMBERSHIP = "MEMBERSHIP", "The membership's expiry, type or source."
    PLAN = "PLAN", "The plan, or when it runs out."
    SUBSCRIPTION = "SUBSCRIPTION", "A recurring payment."
    PAYMENT = "PAYMENT", "The payment history."


class BillingChange(Event):
    user_id: UUID
    topic: BillingTopic


def billing_stream(user_id: UUID) -> UUID:
    return uuid5(user_id, "billing")
